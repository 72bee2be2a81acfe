"""Hum, several faults at once, and sound recordings. The engine is told nothing.

.venv/bin/python -m tests.benchmarks.chain AUDIO_FOLDER [hum] [faults] [harm] [speed]
"""

import tempfile
import time
from pathlib import Path

import numpy as np
import soundfile
from scipy.signal import resample_poly

from spare_engine import dehum, repair
from tests.benchmarks.protocol import degrade, header, mono, peak_memory, row, run_parts
from tests.signals import gain, sdr

RATE = 44100
# The range of the fundamental, and how many harmonics it has.
LINES = {"Hum": ((59.9, 60.1), 12), "Buzz": ((80, 250), 40), "Whine": ((1000, 7000), 2)}


def recordings(folder):
    return [one for kind in ("music", "speech", "sqam") for one in mono(folder / kind, RATE, 8)]


def lines(name, frames, generator, rate=RATE):
    """Harmonics of random size, whose pitch wanders by 0.05 % every 7 s."""
    pitches, count = LINES[name]
    seconds = np.arange(frames) / rate
    wander = 1 + 5e-4 * np.sin(2 * np.pi * (seconds / 7 + generator.random()))
    phase = 2 * np.pi * np.cumsum(generator.uniform(*pitches) * wander) / rate
    return sum(
        generator.uniform(0.2, 1) * np.sin(n * phase + generator.uniform(0, 7)) / n**0.7
        for n in range(1, count + 1)
    )


def under(clean, other, decibels):
    return other * np.linalg.norm(clean) / np.linalg.norm(other) * 10 ** (-decibels / 20)


def measure_hum(folder):
    header("Dehum at 10 / 25 dB SNR", "Mean gain in dB", "Worst")
    generator, signals = np.random.default_rng(0), recordings(folder)
    for name in LINES:
        gains = np.empty((2, len(signals)))
        for level, index in np.ndindex(gains.shape):
            clean = signals[index]
            damaged = clean + under(clean, lines(name, len(clean), generator), (10, 25)[level])
            gains[level, index] = gain(clean, damaged, dehum(damaged, RATE).audio)
        row(name, *(" / ".join(f"{x:.1f}" for x in f(gains, axis=1)) for f in (np.mean, np.min)))


def measure_faults(folder):
    header("Hum and real noise at 15 dB SNR each, then clipped", "Mean gain in dB", "Worst")
    generator, noises, gains = np.random.default_rng(0), mono(folder / "noise", RATE), []
    for index, clean in enumerate(recordings(folder)):
        noise = np.resize(noises[index % len(noises)], len(clean))
        hum = lines("Hum", len(clean), generator)
        damaged, _ = degrade(clean + under(clean, hum, 15) + under(clean, noise, 15), "declip", 10)
        gains.append(gain(clean, damaged, repair(damaged, RATE).audio))
    row("repair", f"{np.mean(gains):.1f}", f"{min(gains):.1f}")


def measure_harm(folder):
    header("Clean file", "As it is", "With an offset", "A quarter of a second")
    for kind in ("music", "speech", "sqam"):
        for file in sorted((folder / kind).glob("*.*a[cv]")):
            signal, rate = soundfile.read(file)
            cells = []
            for one in (signal, signal + 0.4 * np.abs(signal).max(), signal[rate:][: rate // 4]):
                result = repair(one, rate)
                left = result.steps and sdr(one - one.mean(), result.audio - result.audio.mean())
                cells.append(f"{', '.join(result.steps)}: {left:.0f} dB" if result.steps else "–")
            row(file.name, *cells)


def measure_speed(folder):
    header("Dehum, stereo at 48 kHz", "Seconds per second", "Peak memory in MB")
    music = np.vstack([soundfile.read(file)[0] for file in sorted(folder.glob("music/*.flac"))])
    music = np.resize(resample_poly(music, 160, 147), (63 * 48000, 2))
    for name in LINES:
        added = lines(name, len(music), np.random.default_rng(0), 48000)
        damaged = (music + under(music[:, 0], added, 10)[:, None]).astype(np.float32)
        row(f"{name}, a minute in memory", f"{dehum(damaged, 48000).seconds / 63:.4f}", "")
    for minutes in (3, 60):
        with tempfile.TemporaryDirectory() as scratch:
            source, target = str(Path(scratch, "in.wav")), str(Path(scratch, "out.wav"))
            hum = 0.02 * np.sin(2 * np.pi * np.outer(np.arange(60 * 48000) / 48000, [50, 150, 250]))
            with soundfile.SoundFile(source, "w", 48000, 2, "PCM_16") as file:
                for _ in range(minutes):
                    file.write(0.5 * music[: len(hum)] + hum.sum(axis=1, keepdims=True))
            call, started = ["dehum", source, "-o", target], time.monotonic()
            memory = peak_memory(f"from spare_engine.cli.commands import main; main({call})")
            pace = (time.monotonic() - started) / 60 / minutes
            row(f"The command, {minutes} minutes", f"{pace:.4f}", memory)


if __name__ == "__main__":
    run_parts([measure_hum, measure_faults, measure_harm, measure_speed])

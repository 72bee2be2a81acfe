"""Declicking: gaps beside a published study, clean files, and speed beside ffmpeg.

.venv/bin/python -m tests.benchmarks.clicks AUDIO_FOLDER [gaps] [harm] [speed]
"""

import csv
import tempfile
from pathlib import Path

import numpy as np
import soundfile

from spare_engine import declick
from tests.benchmarks.protocol import ffmpeg, header, mono, peak_memory, row, run_parts
from tests.signals import gain, sdr

RATE = 44100


def clicked(clean):
    """Fifteen ringing bursts a second, at 15 dB SNR."""
    generator, added, time = np.random.default_rng(0), np.zeros(len(clean)), np.arange(24)
    for place in generator.integers(len(clean) - len(time), size=15 * len(clean) // RATE):
        ring = np.cos(generator.uniform(0.3, 1) * time) * np.exp(-time / 7)
        added[place + time] += generator.normal() * ring
    return clean + added * np.linalg.norm(clean) / np.linalg.norm(added) * 10 ** (-15 / 20)


def measure_gaps(folder):
    header("Mean SDR in ten gaps", "Milliseconds", "SPARE", "Best published")
    scores = []
    with (folder / "sqam/gaps.csv").open() as table:
        for case in csv.DictReader(table):
            clean, rate = soundfile.read(folder / f"sqam/{case['file']}.wav")
            gaps = [(int(one), int(one) + int(case["length"])) for one in case["starts"].split()]
            damaged = clean.copy()
            for gap in gaps:
                damaged[slice(*gap)] = 0
            restored = declick(damaged, rate, gaps=gaps).audio
            ours = np.mean([sdr(clean[slice(*gap)], restored[slice(*gap)]) for gap in gaps])
            scores.append((ours, float(case["janssen_gapwise"])))
            row(case["file"], case["gap_ms"], *(f"{one:.1f}" for one in scores[-1]))
    row("Mean", "", *(f"{one:.1f}" for one in np.mean(scores, axis=0)))


def measure_harm(folder):
    header("Clean file", "SDR after declicking")
    for kind in ("music", "speech", "sqam"):
        for file in sorted((folder / kind).glob("*.*a[cv]")):
            signal, rate = soundfile.read(file)
            restored = declick(signal, rate).audio
            same = np.array_equal(signal, restored)
            row(file.name, "bit for bit" if same else f"{sdr(signal, restored):.1f}")


def measure_speed(folder):
    header("40 s of mono music with clicks", "Gain in dB", "Seconds per second")
    clean = 0.3 * np.concatenate(mono(folder / "music", RATE))
    damaged, seconds = clicked(clean), len(clean) / RATE
    result = declick(damaged, RATE)
    runs = {"SPARE": (result.audio, result.seconds), "adeclick": ffmpeg(damaged, RATE, "adeclick")}
    for name, (restored, spent) in runs.items():
        row(name, f"{gain(clean, damaged, restored):.1f}", f"{spent / seconds:.3f}")
    header("The command, minutes", "Peak memory in MB")
    for minutes in (3, 60):
        with tempfile.TemporaryDirectory() as scratch:
            source, target = str(Path(scratch, "in.wav")), str(Path(scratch, "out.wav"))
            with soundfile.SoundFile(source, "w", RATE, 1, "PCM_16") as file:
                for _ in range(minutes):
                    file.write(np.resize(damaged, 60 * RATE))
            call = ["declick", source, "-o", target]
            row(minutes, peak_memory(f"from spare_engine.cli.commands import main; main({call})"))


if __name__ == "__main__":
    run_parts([measure_gaps, measure_harm, measure_speed])

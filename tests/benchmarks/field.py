"""Recordings as people bring them: clean files, real noise, and great length.

.venv/bin/python -m tests.benchmarks.field AUDIO_FOLDER [clean] [noise] [length]
"""

import tempfile
import time
from pathlib import Path

import numpy as np
import soundfile

from spare_engine import declip, denoise
from tests.benchmarks.protocol import degrade, header, mono, peak_memory, row, run_parts
from tests.signals import gain, sdr

RATE = 44100


def measure_clean(folder):
    header("Clean file", "Samples that declip changes", "SDR after blind denoising")
    for kind in ("music", "speech", "sqam"):
        for file in sorted((folder / kind).glob("*.*a[cv]")):
            signal, rate = soundfile.read(file)
            changed = np.count_nonzero(declip(signal, rate).audio != signal)
            row(file.name, changed, f"{sdr(signal, denoise(signal, rate).audio):.1f}")


def measure_noise(folder):
    """The sample is a noise's last two seconds. The rest, repeated if need be, is mixed in."""
    header("ΔSNR at 5 / 20 dB, four real noises", "With a sample", "Blind", "Worst blind case")
    music, noises = mono(folder / "music", RATE, 7), mono(folder / "noise", RATE)
    for method in ("fusion", "plain", "social", "block"):
        gains = np.empty((2, 2, len(music), len(noises)))
        for blind, level, piece, kind in np.ndindex(gains.shape):
            clean, (part, sample) = music[piece], np.split(noises[kind], [-2 * RATE])
            part = np.resize(part, len(clean))
            scale = np.linalg.norm(clean) / np.linalg.norm(part) * 10 ** (-(5, 20)[level] / 20)
            damaged = clean + scale * part
            result = denoise(damaged, RATE, method=method, noise=None if blind else scale * sample)
            gains[blind, level, piece, kind] = gain(clean, damaged, result.audio)
        cells = (" / ".join(f"{one:.2f}" for one in pair) for pair in gains.mean(axis=(2, 3)))
        row(method, *cells, f"{gains[1].min():.2f}")


def measure_length(folder):
    header("Stereo at 44.1 kHz, command line, draft", "Seconds", "Peak memory in MB")
    music = np.vstack([soundfile.read(file)[0] for file in sorted(folder.glob("music/*.flac"))])
    for task, input_db in (("declip", 35), ("denoise", 10)):
        minute = degrade(np.resize(music, (60 * RATE, 2)), task, input_db)[0]
        for minutes in (3, 30):
            with tempfile.TemporaryDirectory() as scratch:
                source, target = str(Path(scratch, "in.wav")), str(Path(scratch, "out.wav"))
                with soundfile.SoundFile(source, "w", RATE, 2, "FLOAT") as file:
                    for _ in range(minutes):
                        file.write(minute)
                call, started = [task, source, "-o", target, "--quality", "draft"], time.monotonic()
                memory = peak_memory(f"from spare_engine.cli.commands import main; main({call})")
                row(f"{task}, {minutes} minutes", f"{time.monotonic() - started:.0f}", memory)


if __name__ == "__main__":
    run_parts([measure_clean, measure_noise, measure_length])

"""The recordings, damage and peers that the benchmarks share. docs/figures.md has the protocol."""

import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import soundfile
from scipy.signal import correlate, resample_poly

from spare_engine.study.degrade import level_for_sdr, sigma_for_snr


def mono(folder, rate, seconds=None):
    """Each FLAC file of `folder` as mono at `rate`, peak-normalised."""
    signals = []
    for file in sorted(folder.glob("*.flac")):
        signal, own_rate = soundfile.read(file, always_2d=True)
        signal = resample_poly(signal.mean(axis=1), rate, own_rate)[: seconds and seconds * rate]
        signals.append(signal / np.abs(signal).max())
    if not signals:
        raise SystemExit(f"{folder} holds no FLAC file.")
    return signals


def degrade(clean, task, input_db):
    """The damaged signal, and the keywords that tell SPARE the true level or σ."""
    columns = clean.reshape(len(clean), -1)
    if task == "declip":
        level = level_for_sdr(columns, input_db)
        return clean.clip(-level, level), {"levels": (-level, level)}
    sigma = sigma_for_snr(columns, input_db)
    noise = np.random.default_rng(0).standard_normal(clean.shape)
    return clean + sigma * noise / noise.std(), {"sigma": sigma}


def ffmpeg(signal, rate, filter_text):
    """`signal` through one of ffmpeg's filters, with its delay taken out, and the seconds spent."""
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "in.wav"), Path(folder, "out.wav")
        soundfile.write(source, np.pad(signal, (0, rate // 10)), rate, "FLOAT")
        command = ["ffmpeg", "-v", "error", "-i", source, "-af", filter_text, "-c:a", "pcm_f32le"]
        started = time.perf_counter()
        subprocess.run([*command, target], check=True, stdin=subprocess.DEVNULL)
        seconds = time.perf_counter() - started
        output, _ = soundfile.read(target)
    delay = int(np.argmax(correlate(output, signal, "valid")))
    return output[delay : delay + len(signal)], seconds


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))

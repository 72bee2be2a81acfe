"""The recordings, damage and peers that the benchmarks share. docs/figures.md has the protocol."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from unittest.mock import patch

import numpy as np
import soundfile
from scipy.signal import correlate, resample_poly

import spare_engine
from spare_engine.edits.warming import warm_up
from spare_engine.level import from_db, rms
from spare_engine.steps.clipping.simulation import level_for_sdr
from tests.signals import gain


def mono(folder, rate, seconds=None):
    """Each audio file of `folder` as mono at `rate`, peak-normalised."""
    signals = []
    for file in sorted([*folder.glob("*.flac"), *folder.glob("*.wav")]):
        signal, own_rate = soundfile.read(file, always_2d=True)
        signal = resample_poly(signal.mean(axis=1), rate, own_rate)[: seconds and seconds * rate]
        signals.append(signal / np.abs(signal).max())
    if not signals:
        raise SystemExit(f"{folder} holds no FLAC or WAV file.")
    return signals


def degrade(clean, task, input_db):
    """The damaged signal, and the keywords that tell SPARE the true level or σ."""
    columns = clean.reshape(len(clean), -1)
    if task == "declip":
        level = level_for_sdr(columns, input_db)
        return clean.clip(-level, level), {"levels": (-level, level)}
    sigma = rms(columns) * from_db(-input_db)
    noise = np.random.default_rng(0).standard_normal(clean.shape)
    return clean + sigma * noise / noise.std(), {"sigma": sigma}


def ours(task, **options):
    """A run takes the damaged signal, its rate and the truth, and gives its output and seconds."""

    def run(damaged, rate, truth):
        started = time.perf_counter()
        result = getattr(spare_engine, task)(damaged, rate, **options, **truth)
        return result.audio, time.perf_counter() - started

    return run


def score(run, signals, rate, task, input_db):
    """The mean gain in dB, and the seconds spent on each second of audio."""
    gains, seconds = [], 0
    for clean in signals:
        damaged, truth = degrade(clean, task, input_db)
        restored, spent = run(damaged, rate, truth)
        gains.append(gain(clean, damaged, restored))
        seconds += spent
    return np.mean(gains), seconds * rate / sum(map(len, signals))


def timed(owner, name, spent, key):
    """A patch that adds the time of each call of `owner.name` to `spent[key]`."""
    function = getattr(owner, name)

    def wrapper(*arguments, **keywords):
        started = time.perf_counter()
        result = function(*arguments, **keywords)
        spent[key] += time.perf_counter() - started
        return result

    return patch.object(owner, name, wrapper)


def ffmpeg(signal, rate, filter_text, scale=1):
    """`signal` through one of ffmpeg's filters, aligned and times `scale`; and the seconds."""
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "in.wav"), Path(folder, "out.wav")
        soundfile.write(source, np.pad(signal, (0, rate // 10)), rate, "FLOAT")
        command = ["ffmpeg", "-v", "error", "-i", source, "-af", filter_text, "-c:a", "pcm_f32le"]
        started = time.perf_counter()
        subprocess.run([*command, target], check=True, stdin=subprocess.DEVNULL)
        seconds = time.perf_counter() - started
        output, _ = soundfile.read(target)
    delay = int(np.argmax(correlate(output, signal, "valid")))
    return scale * output[delay : delay + len(signal)], seconds


def _afftdn(offset, reduction):
    def run(damaged, rate, truth):
        scale = 0.01 / truth["sigma"]  # Puts σ at −40 dB, well inside the range of its nf.
        return ffmpeg(damaged * scale, rate, f"afftdn=nf={offset - 40}:nr={reduction}", 1 / scale)

    return run


# Settings around the true σ. The best one counts.
AFFTDN = [_afftdn(offset, reduction) for offset in (-5, 0, 5, 10, 15) for reduction in (12, 30)]


def peak_memory(code):
    """The megabytes that a new Python takes to run `code`."""
    # A child's ru_maxrss would start at this process's own, so it reads its peak from /proc.
    report = "; print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    output = subprocess.check_output([sys.executable, "-c", code + report], text=True)
    return round(int(output.split()[-1]) * 1024 / 1e6)


def run_parts(parts):
    """Run the functions that the command line names, or all of them, on its folder."""
    if len(sys.argv) < 2:
        raise SystemExit(sys.modules["__main__"].__doc__)
    warm_up()
    by_name = {part.__name__.removeprefix("measure_"): part for part in parts}
    for name in sys.argv[2:] or by_name:
        by_name[name](Path(sys.argv[1]))


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))

"""Gain, speed and memory of the eight methods, beside ffmpeg's adeclip and afftdn.

.venv/bin/python -m tests.benchmarks.methods AUDIO_FOLDER [gain] [speed] [fft] [cancel] [memory]
"""

import itertools
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from unittest.mock import patch

import numpy as np
import soundfile

import spare_engine
from spare_engine.framework import transform
from spare_engine.methods import plain
from spare_engine.restore import warm_up
from tests.benchmarks.protocol import degrade, ffmpeg, header, mono, row
from tests.signals import gain

TASKS = ("declip", "denoise")
MODELS = ("analysis", "synthesis")
METHODS = list(itertools.product(("plain", "social"), MODELS))


def ours(task, method, model, **options):
    def run(damaged, rate, truth):
        started = time.perf_counter()
        restore = getattr(spare_engine, task)
        result = restore(damaged, rate, method=method, model=model, **options, **truth)
        return result.audio, time.perf_counter() - started

    return run


def peers(task):
    """adeclip as it comes. afftdn on a grid of settings around the true σ; the best one counts."""
    if task == "declip":
        return "adeclip", [lambda damaged, rate, _: ffmpeg(damaged, rate, "adeclip")]

    def afftdn(offset, reduction):
        def run(damaged, rate, truth):
            scale = 0.01 / truth["sigma"]  # Puts σ at −40 dB, well inside the range of its nf.
            text = f"afftdn=nf={offset - 40}:nr={reduction}"
            output, seconds = ffmpeg(damaged * scale, rate, text)
            return output / scale, seconds

        return run

    return "afftdn", [afftdn(o, r) for o in (-5, 0, 5, 10, 15) for r in (12, 30)]


def score(run, signals, rate, task, input_db):
    """The mean gain in dB, and the seconds spent on each second of audio."""
    gains, seconds = [], 0
    for clean in signals:
        damaged, truth = degrade(clean, task, input_db)
        restored, spent = run(damaged, rate, truth)
        gains.append(gain(clean, damaged, restored))
        seconds += spent
    return np.mean(gains), seconds * rate / sum(map(len, signals))


def measure_gain(folder):
    header("Gain in dB at 5 / 20 dB input", "Music", "Speech")
    signals = {content: mono(folder / content, 16000, 5) for content in ("music", "speech")}

    def cell(runs, task, content):
        best = (
            max(score(run, signals[content], 16000, task, db)[0] for run in runs) for db in (5, 20)
        )
        return " / ".join(f"{value:.1f}" for value in best)

    for task in TASKS:
        for method, model in METHODS:
            cells = [cell([ours(task, method, model, content=c)], task, c) for c in signals]
            row(f"{task}, {method} {model}", *cells)
        name, runs = peers(task)
        row(name, *(cell(runs, task, content) for content in signals))


def measure_speed(folder):
    header("Music at 44.1 kHz, 5 dB input", "Gain in dB", "Seconds per second", "Speed over peer")
    case = (mono(folder / "music", 44100), 44100)
    for task in TASKS:
        name, runs = peers(task)
        peer_gain, peer_cost = max(score(run, *case, task, 5) for run in runs)
        for method, model in METHODS:
            gained, cost = score(ours(task, method, model), *case, task, 5)
            label = f"{task}, {method} {model}"
            row(label, f"{gained:.1f}", f"{cost:.2f}", f"{peer_cost / cost:.2g}×")
        row(name, f"{peer_gain:.1f}", f"{peer_cost:.2f}", "")


def measure_fft(folder):
    header("Plain loop, one thread", "Share of its time in the FFTs")
    spent = {}

    def timed(module, name, key):
        function = getattr(module, name)

        def wrapper(*arguments, **keywords):
            started = time.perf_counter()
            function(*arguments, **keywords)
            spent[key] += time.perf_counter() - started

        return patch.object(module, name, wrapper)

    signals = mono(folder / "music", 44100)
    with (
        timed(transform, "forward_fft", "fft"),
        timed(transform, "inverse_fft", "fft"),
        timed(plain, "iterate", "loop"),
    ):
        for task, model in itertools.product(TASKS, MODELS):
            spent.update(fft=0, loop=0)
            score(ours(task, "plain", model, threads=1), signals, 44100, task, 5)
            row(f"{task}, {model}", f"{100 * spent['fft'] / spent['loop']:.0f} %")


def measure_cancel(folder):
    header("Cancel, redundancy 4", "Longest wait in ms")
    for rate in (44100, 384000):
        clean, waits = mono(folder / "music", rate)[0], []
        for task, (method, model) in itertools.product(TASKS, METHODS):
            damaged, truth = degrade(clean, task, 5)
            due = time.perf_counter() + 0.5
            run = ours(
                task, method, model, redundancy=4, cancel=lambda d=due: time.perf_counter() > d
            )
            with suppress(spare_engine.Cancelled):
                run(damaged, rate, truth)
            waits.append(time.perf_counter() - due)
        row(f"{rate / 1000:g} kHz", f"{1000 * max(waits):.0f}")


def measure_memory(folder):
    header("Three minutes of stereo at 44.1 kHz, 10 dB input", "Peak memory in MB")
    music = np.vstack([soundfile.read(file)[0] for file in sorted(folder.glob("music/*.flac"))])
    clean = np.resize(music, (180 * 44100, 2))
    # A child's ru_maxrss would start at this process's own, so each reads its peak from /proc.
    report = "; print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    with tempfile.TemporaryDirectory() as scratch:
        source, target = os.path.join(scratch, "in.wav"), os.path.join(scratch, "out.wav")
        for task in TASKS:
            soundfile.write(source, degrade(clean, task, 10)[0], 44100, "FLOAT")
            call = [task, source, "-o", target, "--overwrite"]
            programs = {
                f"spare {task}": f"from spare_engine.cli.commands import main; main({call})",
                f"{task}() on float64": "import soundfile, spare_engine; "
                f"spare_engine.{task}(*soundfile.read({source!r}))",
            }
            for label, code in programs.items():
                output = subprocess.check_output([sys.executable, "-c", code + report], text=True)
                row(label, round(int(output.split()[-1]) * 1024 / 1e6))


if __name__ == "__main__":
    if len(sys.argv) < 2:
        raise SystemExit(__doc__)
    warm_up()
    for part in sys.argv[2:] or ("gain", "speed", "fft", "cancel", "memory"):
        globals()[f"measure_{part}"](Path(sys.argv[1]))

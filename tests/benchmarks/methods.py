"""Gain, speed and memory of the eight methods, beside ffmpeg's adeclip and afftdn.

.venv/bin/python -m tests.benchmarks.methods AUDIO_FOLDER [gain] [speed] [fft] [cancel] [memory]
"""

import itertools
import os
import tempfile
import time
from contextlib import suppress

import numpy as np
import soundfile

import spare_engine
from spare_engine.framework import transform
from spare_engine.methods import plain
from tests.benchmarks.protocol import (
    AFFTDN,
    degrade,
    ffmpeg,
    header,
    mono,
    ours,
    peak_memory,
    row,
    run_parts,
    score,
    timed,
)

TASKS = ("declip", "denoise")
MODELS = ("analysis", "synthesis")
METHODS = list(itertools.product(("plain", "social"), MODELS))


def peers(task):
    """adeclip as it comes, and afftdn on a grid of settings."""
    if task == "declip":
        return "adeclip", [lambda damaged, rate, _: ffmpeg(damaged, rate, "adeclip")]

    return "afftdn", AFFTDN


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
            cells = [
                cell([ours(task, method=method, model=model, content=c)], task, c) for c in signals
            ]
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
            gained, cost = score(ours(task, method=method, model=model), *case, task, 5)
            label = f"{task}, {method} {model}"
            row(label, f"{gained:.1f}", f"{cost:.2f}", f"{peer_cost / cost:.2g}×")
        row(name, f"{peer_gain:.1f}", f"{peer_cost:.2f}", "")


def measure_fft(folder):
    header("Plain loop, one thread", "Share of its time in the FFTs")
    spent = {}

    signals = mono(folder / "music", 44100)
    with (
        timed(transform, "forward_fft", spent, "fft"),
        timed(transform, "inverse_fft", spent, "fft"),
        timed(plain, "iterate", spent, "loop"),
    ):
        for task, model in itertools.product(TASKS, MODELS):
            spent.update(fft=0, loop=0)
            score(ours(task, method="plain", model=model, threads=1), signals, 44100, task, 5)
            row(f"{task}, {model}", f"{100 * spent['fft'] / spent['loop']:.0f} %")


def measure_cancel(folder):
    header("Cancel, redundancy 4", "Longest wait in ms")
    for rate in (44100, 384000):
        clean, waits = mono(folder / "music", rate)[0], []
        for task, (method, model) in itertools.product(TASKS, [*METHODS, ("fusion", "analysis")]):
            damaged, truth = degrade(clean, task, 5)
            due = time.perf_counter() + 0.5
            run = ours(
                task,
                method=method,
                model=model,
                redundancy=4,
                cancel=lambda d=due: time.perf_counter() > d,
            )
            with suppress(spare_engine.Cancelled):
                run(damaged, rate, truth)
            waits.append(time.perf_counter() - due)
        row(f"{rate / 1000:g} kHz", f"{1000 * max(waits):.0f}")


def measure_memory(folder):
    header("Three minutes of stereo at 44.1 kHz, 10 dB input", "Peak memory in MB")
    music = np.vstack([soundfile.read(file)[0] for file in sorted(folder.glob("music/*.flac"))])
    clean = np.resize(music, (180 * 44100, 2))
    with tempfile.TemporaryDirectory() as scratch:
        source, target = os.path.join(scratch, "in.wav"), os.path.join(scratch, "out.wav")
        for task in TASKS:
            soundfile.write(source, degrade(clean, task, 10)[0], 44100, "FLOAT")
            call = [task, source, "-o", target, "--overwrite", "--quality", "draft"]
            programs = {
                f"spare {task}": f"from spare_engine.cli.commands import main; main({call})",
                f"{task}() on float64": "import soundfile, spare_engine; "
                f"spare_engine.{task}(*soundfile.read({source!r}), quality='draft')",
            }
            for label, code in programs.items():
                row(label, peak_memory(code))


if __name__ == "__main__":
    run_parts([measure_gain, measure_speed, measure_fft, measure_cancel, measure_memory])

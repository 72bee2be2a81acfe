"""A pattern learned on the first half of each recording, against the entropy's on the second.

.venv/bin/python -m tests.benchmarks.learning AUDIO_FOLDER [declip] [denoise] [gaps] [speed]
"""

import time

import numpy as np
import soundfile

import spare_engine
from spare_engine.monitor import UNWATCHED
from spare_engine.steps.kinds import KINDS
from spare_engine.study.learning.search import learn_pattern
from tests.benchmarks.protocol import degrade, header, mono, row, run_parts
from tests.signals import gain

INPUT_DB = 10
GAP_SECONDS, GAP_EVERY = 0.02, 0.25
FOLDERS = (("sqam", 44100, "music"), ("music", 44100, "music"), ("speech", 16000, "speech"))


def spoil(clean, rate, task):
    """As `degrade` does. A gap falls at random in the first half of each quarter second."""
    if task != "declick":
        return degrade(clean, task, INPUT_DB)
    every, length = round(GAP_EVERY * rate), round(GAP_SECONDS * rate)
    starts = np.arange(every // 2, len(clean) - every, every)
    starts += np.random.default_rng(0).integers(every // 2, size=len(starts))
    damaged = clean.copy()
    damaged[starts[:, None] + np.arange(length)] = 0
    return damaged, {"gaps": [(start, start + length) for start in starts.tolist()]}


def learn(clean, rate, task, content, *, with_original):
    """The result, and the seconds on the clock and of the processor."""
    damaged, truth = spoil(clean, rate, task)
    damaged, clean = (signal.reshape(len(signal), -1) for signal in (damaged, clean))
    step = KINDS[task].step(method="social", content=content, **truth)
    damage = KINDS[task].detect(damaged, rate, step, UNWATCHED)
    clock, processor = time.perf_counter(), time.process_time()
    found = learn_pattern(damaged, rate, step, damage, original=clean if with_original else None)
    return found, time.perf_counter() - clock, time.process_time() - processor


def compare(folder, task):
    names = ("Entropy", "`tonal`", "Learned with the original", "Learned without")
    header(f"{task}: gain in dB", *names, "CPU s of each search")
    table = []
    for name, rate, content in FOLDERS:
        files = sorted([*(folder / name).glob("*.flac"), *(folder / name).glob("*.wav")])
        for file, signal in zip(files, mono(folder / name, rate), strict=True):
            earlier, later = np.array_split(signal, 2)
            runs = [learn(earlier, rate, task, content, with_original=one) for one in (True, False)]
            damaged, truth = spoil(later, rate, task)
            gains = []
            for patterns in (None, ["tonal"], *([found.pattern] for found, *_ in runs)):
                options = {"method": "social", "content": content, "patterns": patterns} | truth
                restored = getattr(spare_engine, task)(damaged, rate, **options).audio
                gains.append(gain(later, damaged, restored))
            table.append(gains)
            row(file.stem, *(f"{one:.2f}" for one in gains), f"{runs[0][2]:.0f}, {runs[1][2]:.0f}")
    gains = np.array(table)
    leads = (gains - gains[:, :1]).T[1:]
    row("Mean", *(f"{one:.2f}" for one in gains.mean(axis=0)), "")
    row("Ahead of the entropy", "", *(f"{np.sum(one > 0)} of {len(one)}" for one in leads), "")
    row("Least lead", "", *(f"{one.min():+.2f}" for one in leads), "")


def measure_declip(folder):
    compare(folder, "declip")


def measure_denoise(folder):
    compare(folder, "denoise")


def measure_gaps(folder):
    compare(folder, "declick")


def measure_speed(folder):
    header("Seconds for 5 s of stereo at 44.1 kHz", "With the original", "Without")
    signal, rate = soundfile.read(folder / "music" / "jazz.flac")
    for task in ("declip", "denoise", "declick"):
        runs = [
            learn(signal[: 5 * rate], rate, task, "music", with_original=one)
            for one in (True, False)
        ]
        row(task, *(f"{s:.1f} ({cpu:.1f} CPU, {one.tried} patterns)" for one, s, cpu in runs))


if __name__ == "__main__":
    run_parts([measure_declip, measure_denoise, measure_gaps, measure_speed])

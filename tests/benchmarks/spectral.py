"""Spectral repair and long holes. `window` needs ffmpeg and a display.

.venv/bin/python -m tests.benchmarks.spectral AUDIO_FOLDER [modes] [holes] [similar] [window]
"""

import tempfile
from pathlib import Path

import numpy as np
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from scipy.signal import periodogram, windows

from spare_engine import declick, spectral_repair
from spare_engine.boxes import Box
from spare_engine.monitor import UNWATCHED
from spare_engine.steps.spectral.matches import USUAL_SCORE
from spare_engine.steps.spectral.similarity import find_similar
from spare_gui.application import start
from tests.benchmarks.chain import RATE, recordings, under
from tests.benchmarks.edits import milliseconds
from tests.benchmarks.protocol import header, mono, row, run_parts
from tests.benchmarks.window import make_hour, now, run_until
from tests.signals import gain

LENGTH = RATE // 2


def sounds(folder):
    """Half a second from just before each real event's peak, and beeps."""
    fade, time = windows.tukey(LENGTH, 0.1), np.arange(LENGTH) / RATE
    events = [
        np.pad(one, (RATE // 20, LENGTH))[np.abs(one).argmax() :][:LENGTH] * fade
        for one in mono(folder / "events", RATE)
    ]
    beeps = [np.sin(2 * np.pi * hertz * time) * fade for hertz in np.geomspace(500, 3000, 5)]
    return {"Events": events, "Beeps": beeps}


def mixed(clean, placed):
    """With each sound at its share of the length, as loud as the recording; and a box for each."""
    damaged, boxes = clean.copy(), []
    for sound, share in placed:
        first, power = round(share * (len(clean) - LENGTH)), np.abs(np.fft.rfft(sound)) ** 2
        damaged[first : first + LENGTH] += under(clean, sound, 10 * np.log10(len(clean) / LENGTH))
        low, high = np.searchsorted(np.cumsum(power) / power.sum(), (0.002, 0.998)) * RATE / LENGTH
        boxes.append(Box(first, first + LENGTH, max(low - 50, 0), high + 50))
    return damaged, boxes


def measure_modes(folder):
    modes = {name.capitalize(): {"mode": name} for name in ("auto", "attenuate", "replace")}
    modes["Silencing the box"] = {"mode": "gain", "db": -120}
    header("Gain in dB: mean; worst", *modes)
    for name, some in sounds(folder).items():
        gains = []
        for index, clean in enumerate(recordings(folder)):
            placed = [(some[(2 * index + n) % len(some)], 0.3 + 0.4 * n) for n in (0, 1)]
            damaged, boxes = mixed(clean, placed)
            results = (spectral_repair(damaged, RATE, regions=boxes, **o) for o in modes.values())
            gains.append([gain(clean, damaged, result.audio) for result in results])
        row(name, *(f"{one.mean():.1f}; {one.min():.1f}" for one in np.transpose(gains)))


def measure_holes(folder):
    """The error of the octave bands' levels in the middle half of a gap, where they carry sound."""
    lengths, errors = (0.15, 0.4, 1, 2), []
    header("A gap of", *(f"{one} s" for one in lengths))
    for clean in mono(folder / "music", RATE, 8):
        for count in (round(one * RATE) for one in lengths):
            for first in (RATE, 3 * RATE, 5 * RATE):
                filled = declick(clean, RATE, gaps=[(first, first + count)]).audio
                middle = slice(first + count // 4, first + 3 * count // 4)
                hertz, power = periodogram([clean[middle], filled[middle]], RATE, "hann")
                edges = np.searchsorted(hertz, 100 * 2 ** np.arange(7))
                own, new = 10 * np.log10(np.add.reduceat(power, edges, axis=1)[:, :-1])
                errors.append(np.abs(own - new)[own > own.max() - 40].mean())
    means = np.reshape(errors, (-1, len(lengths), 3)).mean(axis=(0, 2))
    row("Level error in dB", *(f"{one:.1f}" for one in means))


def measure_similar(folder):
    header("Ticked by Find similar", "Of the repeats", "Other places, in all")
    for name, some in sounds(folder).items():
        right = wrong = count = 0
        for index, clean in enumerate(recordings(folder)):
            own, other = (some[(index + n) % len(some)] for n in (0, 3))
            damaged, boxes = mixed(clean, [(own, 0.1), (own, 0.6), (own, 0.9), (other, 0.35)])
            count += 2
            for frames, score in find_similar(damaged[:, None], RATE, boxes[:1], (0,), UNWATCHED):
                true = min(abs(boxes[0].start + frames - b.start) for b in boxes[1:3]) < RATE / 20
                right, wrong = np.add(
                    (right, wrong), np.array([true, not true]) * (score >= USUAL_SCORE)
                )
        row(name, f"{right} of {count}", wrong)


def measure_window(folder):
    _, window = start()
    workspace, plot = window.workspace, window.stage.listen.spectrogram
    timeline, actions = workspace.timeline, workspace.actions
    with tempfile.TemporaryDirectory() as scratch:
        make_hour(folder, Path(scratch, "hour.wav"))
        window.opening.open(Path(scratch, "hour.wav"))
        run_until(lambda: workspace.document.ready)
    header("An hour of 48 kHz stereo", "Median; worst")

    def timed(place, band, action):
        first = place * timeline.rate
        timeline.centre_on(first, 5 * timeline.rate)
        timeline.select_boxes((Box(first, first + timeline.rate, *band),))
        run_until(lambda: not workspace.jobs.busy and plot.settled)
        started = now()
        actions[action].trigger()
        run_until(lambda: not (workspace.editing.busy or workspace.work.job))
        return now() - started

    for offset, band in enumerate(((300, 4000), (0, 24000))):
        times = [timed(100 + 300 * n + 50 * offset, band, "spectral_repair") for n in range(10)]
        row(
            f"Repair a second, {band[0]} to {band[1]} Hz, until it can be heard",
            milliseconds(times),
        )
    row("Find similar", f"{timed(30, (300, 4000), 'find_similar'):.1f} s")
    actions["brush_tool"].trigger()
    times, left = [], Qt.MouseButton.LeftButton
    points = [QPoint(100 + 2 * n, round(60 + 40 * np.sin(n / 20))) for n in range(250)]
    QTest.mousePress(plot.viewport(), left, pos=points[0])
    for point in points:
        started = now()
        QTest.mouseMove(plot.viewport(), point)
        QApplication.processEvents()
        times.append(now() - started)
    QTest.mouseRelease(plot.viewport(), left, pos=points[-1])
    assert timeline.boxes
    row("A move of the brush, until it is drawn", milliseconds(times))
    window.discard_and_close()


if __name__ == "__main__":
    run_parts([measure_modes, measure_holes, measure_similar, measure_window])

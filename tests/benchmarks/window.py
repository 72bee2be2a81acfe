"""The window on an hour of 48 kHz stereo. It needs Linux, an X display, xdotool and a sound device.

.venv/bin/python -m tests.benchmarks.window AUDIO_FOLDER music|speech
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import soundfile
from PySide6.QtCore import QEventLoop, QPoint, QPointF, Qt, QTimer
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from spare_engine.steps.clipping.options import Declip
from spare_engine.steps.kinds import KINDS
from spare_engine.steps.noise.options import Denoise
from spare_gui.application import start
from spare_gui.playback.mixer import FADE_SECONDS
from spare_gui.views.plot import Plot
from tests.benchmarks.protocol import header, row
from tests.benchmarks.speed import interview

RATE = 48000
ROOT = Path(__file__).resolve().parents[2]
now = time.perf_counter


def make_hour(folder, path):
    """The whole song again and again. It runs in a process of its own, so its memory is apart."""
    command = [
        "ffmpeg",
        "-v",
        "error",
        "-stream_loop",
        "-1",
        "-i",
        folder / "formats/whole-song.ogg",
    ]
    options = ["-t", "3600", "-ar", str(RATE), "-af", "volume=0.7", "-c:a", "pcm_s24le"]
    subprocess.run([*command, *options, path], check=True)
    assert soundfile.info(path).duration > 3590


def run_until(condition):
    """Run the event loop as the application does: idle, and without the GIL."""
    loop, timer = QEventLoop(), QTimer(interval=1, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(lambda: condition() and loop.quit())
    timer.start()
    loop.exec()
    timer.stop()


def run_for(seconds):
    end = now() + seconds
    run_until(lambda: now() > end)


def measure_start(folder):
    times = []
    for _ in range(6):
        started = now()
        process = subprocess.Popen([sys.executable, ROOT / "run.py", folder / "music/jazz.flac"])
        search = ["xdotool", "search", "--onlyvisible", "--name", "jazz.flac"]
        while subprocess.run(search, capture_output=True, check=False).returncode:
            time.sleep(0.03)
        times.append(now() - started)
        process.terminate()
        process.wait()
    row("Start to a window with a recording in it, worst of five", f"{max(times[1:]):.2f} s")


def measure_open(window, path):
    waveform, workspace = window.stage.listen.waveform, window.workspace
    started = now()
    window.opening.open(path)
    run_until(lambda: waveform.picture is not None and np.ptp(waveform.picture.pixels) > 0)
    waveform.viewport().repaint()
    row("First waveform after Open", f"{now() - started:.2f} s")
    run_until(lambda: len(workspace.document.verdicts) == len(KINDS))
    row("A first verdict on each card", f"{now() - started:.1f} s")
    run_until(lambda: workspace.document.ready)
    row("All of it read and diagnosed", f"{now() - started:.1f} s")


def measure_speech(folder):
    header("An hour of clipped, noisy speech", "Measured")
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["XDG_CONFIG_HOME"] = os.environ["XDG_CACHE_HOME"] = scratch
        restore_speech(start()[1], interview(folder, 180)[1], Path(scratch, "hour.wav"))


def restore_speech(window, damaged, path):
    workspace = window.workspace
    with soundfile.SoundFile(path, "w", RATE, 2, "PCM_24") as file:
        for _ in range(20):
            file.write(damaged)
    measure_open(window, path)
    workspace.timeline.seek(1800 * RATE)
    started = now()
    workspace.actions["restore"].trigger()
    for name in ("Rough preview", "Preview"):
        run_until(lambda name=name: getattr(workspace.document.preview, "name", "") == name)
        row(f"From Restore to a {name.lower()} at the playhead", f"{now() - started:.1f} s")
    window.discard_and_close()


def turn_wheel(plot, notches, modifier=Qt.KeyboardModifier.NoModifier):
    place, none = QPointF(plot.rect().center()), Qt.MouseButton.NoButton
    turn, phase = QPoint(0, 120 * notches), Qt.ScrollPhase.NoScrollPhase
    event = QWheelEvent(place, place, QPoint(), turn, none, modifier, phase, False)
    QApplication.sendEvent(plot.viewport(), event)


def measure_redraw(window, name, waveform):
    """From the hour down to single samples and back, with two scrolls at each step."""
    plots = [plot for plot in window.findChildren(Plot) if plot.isVisible()]
    run_until(lambda: not window.workspace.jobs.busy and all(plot.settled for plot in plots))
    shift, first, complete = Qt.KeyboardModifier.ShiftModifier, [], []
    for zoom in [1] * 48 + [-1] * 48:
        for move in ((zoom,), (1, shift), (-1, shift)):
            started = now()
            turn_wheel(waveform, *move)
            run_until(lambda: waveform.settled)
            QApplication.processEvents()
            first.append(now() - started)
            run_until(lambda: all(plot.settled for plot in plots))
            QApplication.processEvents()
            complete.append(now() - started)
    for what, times in (("new waveform", first), ("spectrograms computed anew too", complete)):
        row(
            f"Redraw in {name}, 95th percentile: {what}",
            f"{1000 * np.percentile(times, 95):.0f} ms",
        )


def measure_painting(window):
    """Clicks in the grid of the Patterns tab, with the built-in pattern and with a full 31×31."""
    window.workspace.actions["show_patterns"].trigger()
    tab = window.stage.page("Patterns")
    for side in (5, 31):
        window.workspace.patterns.draw("resize", np.ones((side, side)))
        run_for(1)
        times = []
        for click in range(20):
            shown, started = tab.after.picture, now()
            place = tab.grid.cell_box(divmod(click, 5)).center().toPoint()
            QTest.mouseClick(tab.grid, Qt.MouseButton.LeftButton, pos=place)
            run_until(lambda shown=shown: tab.after.picture is not shown)
            QApplication.processEvents()
            times.append(now() - started)
        row(
            f"Click to new shrunk spectrogram, {side}×{side}, worst of 20",
            f"{1000 * max(times):.0f} ms",
        )
    window.workspace.patterns.reset()


class Stalls:
    """The longest time for which the window's thread did not answer a timer."""

    def __init__(self):
        self.longest, self._last = 0, now()
        self.timer = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
        self.timer.timeout.connect(self._tick)
        self.timer.start()

    def _tick(self):
        self.longest, self._last = max(self.longest, now() - self._last), now()


def make_takes(window):
    """Original, clipped, plain and social, each an hour long."""
    workspace = window.workspace
    workspace.actions["degrade"].trigger()
    dialog = QApplication.activeModalWidget()
    dialog.amount.setValue(70)
    dialog.accept()
    run_until(lambda: len(workspace.document.takes) == 2)
    stalls = Stalls()
    window.workspace.plan.adopt((Declip(),))
    workspace.actions["plain_social"].trigger()
    run_until(lambda: len(workspace.document.takes) == 4 and not workspace.work.busy)
    stalls.timer.stop()
    workspace.scores._queue.drop()  # Grading three hours by PEAQ would take minutes.
    workspace.actions["show_listen"].trigger()
    return stalls.longest


# A host may pause a core of a virtual machine. An idle process on each core counts those pauses.
WITNESS = """
import os, sys, time
os.sched_setaffinity(0, {int(sys.argv[1])})
times = [time.monotonic()]
while times[-1] < times[0] + 60:
    time.sleep(0.005)
    times.append(time.monotonic())
print(sum(after - before > 0.05 for before, after in zip(times, times[1:])))
"""


def measure_playback(window):
    """A minute of playing under a denoise, with an A/B switch twice a second."""
    workspace, player = window.workspace, window.workspace.player
    window.workspace.plan.adopt((Denoise(),))
    workspace.actions["restore"].trigger()
    run_until(lambda: getattr(workspace.document.preview, "name", "") == "Preview")
    player.play()
    run_until(
        lambda: not player.playing or (player.output.mixer and not player.output.mixer.silent)
    )
    if not player.playing:
        raise SystemExit(player.silent_reason)
    output, mixer, stalls, delays = player.output, player.output.mixer, Stalls(), []
    render, changes = mixer.render, []

    def watched(out, cue):
        before = mixer._voice
        render(out, cue)
        if mixer._voice != before:
            changes.append(now())

    mixer.render = watched
    witnesses = [
        subprocess.Popen([sys.executable, "-c", WITNESS, str(core)], stdout=subprocess.PIPE)
        for core in os.sched_getaffinity(0)
    ]
    started, cpu = now(), time.process_time()
    while now() < started + 60:
        changes.clear()
        pressed = now()
        workspace.actions["swap"].trigger()
        run_for(0.5)
        run_until(lambda: changes)
        delays.append(changes[0] - pressed + output.latency + FADE_SECONDS / 2)
    stalls.timer.stop()
    assert workspace.work.job is not None
    cores = (time.process_time() - cpu) / (now() - started)
    spread = " / ".join(f"{1000 * delay:.0f}" for delay in np.percentile(delays, [50, 95, 100]))
    row("A/B switch to audible change: median / 95th percentile / worst", f"{spread} ms")
    row(f"Underruns in that minute, with {cores:.1f} cores busy", output.underruns + mixer.dropouts)
    player.stop()
    workspace.work.cancel()
    pauses = sum(int(witness.communicate()[0]) for witness in witnesses)
    row("Pauses of over 50 ms that an idle process saw in that minute", pauses)
    return stalls.longest


def measure_music(folder):
    header("An hour of music", "Measured")
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["XDG_CONFIG_HOME"] = os.environ["XDG_CACHE_HOME"] = scratch
        measure_start(folder)
        make_hour(folder, Path(scratch, "hour.wav"))
        _, window = start()
        run_for(1)
        measure_open(window, Path(scratch, "hour.wav"))
        stall = make_takes(window)
        measure_redraw(window, "Listen", window.stage.listen.waveform)
        window.workspace.actions["show_compare"].trigger()
        measure_redraw(window, "Compare, four takes", window.stage.page("Compare").waveforms)
        measure_painting(window)
        window.workspace.actions["show_listen"].trigger()
        stall = max(stall, measure_playback(window))
        row("Longest stall of the window's thread while restoring", f"{1000 * stall:.0f} ms")
        peak = int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
        row("Peak memory, with four takes", f"{peak * 1024 / 1e6:.0f} MB")
        window.discard_and_close()


if __name__ == "__main__":
    if len(sys.argv) != 3:
        raise SystemExit(__doc__)
    {"music": measure_music, "speech": measure_speech}[sys.argv[2]](Path(sys.argv[1]))

"""The list of edits, on an hour of 48 kHz stereo. It needs Linux, ffmpeg and a display.

.venv/bin/python -m tests.benchmarks.edits AUDIO_FOLDER [window | api | memory]
"""

import tempfile
import tracemalloc
from pathlib import Path

import numpy as np
import soundfile
from PySide6.QtWidgets import QApplication

from spare_engine import declick, repair
from spare_engine.edits.blocks import BlockAudio, DiskStore
from spare_engine.edits.edit import Edit
from spare_engine.edits.take import Take
from spare_engine.files.format import Format
from spare_engine.monitor import UNWATCHED
from spare_engine.region import region_given
from spare_engine.steps.clicks.options import Declick
from spare_engine.steps.clipping.options import Declip
from spare_engine.steps.gain.step import Gain
from spare_gui.application import start
from spare_gui.document.editing import edited_take
from tests.benchmarks.protocol import header, row, run_parts
from tests.benchmarks.window import RATE, make_hour, now, run_until

GAP = RATE // 100
LEVEL = 0.85  # Of the peak. Few samples pass it.


def gaps_in(length, count=100):
    return [
        (start, start + GAP)
        for start in np.linspace(RATE, length - RATE, count, dtype=int).tolist()
    ]


def resident():
    return int(Path("/proc/self/status").read_text().split("VmRSS:")[1].split()[0]) / 1e3


def milliseconds(times):
    return f"{1000 * np.median(times):.0f} ms; {1000 * max(times):.0f} ms"


def measure_window(folder):
    _, window = start()
    workspace, listen = window.workspace, window.stage.listen
    document, editing, timeline = workspace.document, workspace.editing, workspace.timeline

    def timed(action):
        """Until the player has the new audio, and the waveform and the overview are drawn."""
        run_until(lambda: not workspace.jobs.busy and listen.spectrogram.settled)
        last, started = document.current, now()
        action()
        run_until(lambda: not editing.busy)
        assert document.current is not last
        assert workspace.player.cue.audio is document.current.audio
        run_until(lambda: listen.waveform.settled and window.stage.overview.settled)
        QApplication.processEvents()
        return now() - started

    def on_disk():
        return sum(path.stat().st_size for path in window.recovering.folder.path.iterdir()) / 1e6

    with tempfile.TemporaryDirectory() as scratch:
        make_hour(folder, Path(scratch, "hour.wav"))
        window.opening.open(Path(scratch, "hour.wav"))
        run_until(lambda: document.ready)
    level = LEVEL * document.peak
    workspace.plan.adopt([Declip(levels=level, quality="draft")])
    header("In the window", "Median; worst")
    row("Declip, at draft quality", f"{timed(workspace.actions['restore'].trigger):.0f} s")
    run_until(lambda: not workspace.jobs.busy)
    times, disk, memory = [], on_disk(), []
    for first, stop in gaps_in(timeline.length):
        timeline.centre_on(first, RATE)
        timeline.select(range(first, stop))
        times.append(timed(workspace.actions["rebuild"].trigger))
        memory.append(resident())
    row("Rebuild 10 ms, heard and drawn: all hundred", milliseconds(times))
    row("The first ten", milliseconds(times[:10]))
    row("The last ten", milliseconds(times[-10:]))
    row("Takes; edits", f"{len(document.takes) - 1}; {len(editing.edits)}")
    row("Added on disk", f"{on_disk() - disk:.0f} MB")
    row("Memory after the tenth; after the hundredth", f"{memory[9]:.0f} MB; {memory[-1]:.0f} MB")
    switch = lambda: editing.switch(editing.edits[-3], not editing.edits[-3].on)  # noqa: E731
    row("Switch a late edit off or on", milliseconds([timed(switch) for _ in range(20)]))
    step = Declip(levels=0.98 * level, quality="draft")
    seconds = timed(lambda: editing.retune(editing.edits[0], step))
    kept = sum(edit.step.by_hand for edit in document.current.active)
    row("Retune Declip; hand repairs kept", f"{seconds:.0f} s; {kept}")
    window.discard_and_close()


def measure_api(folder):
    with tempfile.TemporaryDirectory() as scratch:
        make_hour(folder, Path(scratch, "hour.wav"))
        hour, _ = soundfile.read(Path(scratch, "hour.wav"), dtype="float32")
    header("100 gaps of 10 ms, best of three", "One edit", "100 edits", "Ratio")
    for name, audio in (("An hour", hour), ("A minute", hour[: 60 * RATE])):
        gaps, times = gaps_in(len(audio)), [[], []]
        for _ in range(3):
            started = now()
            declick(audio, RATE, gaps=gaps)
            times[0].append(now() - started)
            repair(audio, RATE, steps=[("declick", {"gaps": [gap]}) for gap in gaps])
            times[1].append(now() - started - times[0][-1])
        one, many = map(min, times)
        row(name, f"{one:.1f} s", f"{many:.1f} s", f"{many / one:.2f}")


def measure_memory(folder):
    header("Held by a take with a gain over all, and", "No gap", "100 gaps", "1,000 gaps")
    second = np.random.default_rng(0).normal(0, 0.1, (RATE, 2)).astype(np.float32)
    for minutes in (6, 60):
        tracemalloc.start()
        audio = BlockAudio.of_chunks(DiskStore(2, np.float32), [second] * 60 * minutes)
        take, cells = Take("Input", audio, Format(RATE, 2, "FLOAT")), []
        for count in (0, 100, 1000):
            gaps = gaps_in(take.length, count)
            edits = [Edit(Declick(gaps=[one], quality="draft"), region_given(one)) for one in gaps]
            take, _ = edited_take(
                take, (*(take.edits[:1] or [Edit(Gain(db=-1))]), *edits), UNWATCHED
            )
            cells.append(f"{tracemalloc.get_traced_memory()[0] / 1e6:.1f} MB")
        tracemalloc.stop()
        row(f"{minutes} minutes", *cells)


if __name__ == "__main__":
    run_parts([measure_window, measure_api, measure_memory])

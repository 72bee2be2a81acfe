"""The spectrogram as a tool."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PySide6.QtCore import QPoint, QPointF, QRect, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from spare_engine import spectral_repair
from spare_engine.boxes import bounds
from spare_engine.monitor import UNWATCHED
from spare_engine.project.storing import open_project
from spare_gui.text import note
from tests.signals import RATE, gain, melody, noisy

pytestmark = pytest.mark.draft
Keys = Qt.KeyboardModifier
CLEAN = 0.5 * noisy(melody(4), 0.002)
BEEP = 0.2 * np.sin(2 * np.pi * 3000 * np.arange(2400) / RATE) * np.hanning(2400) ** 0.3
BEEPS = (CLEAN + np.pad(BEEP, (8000, 21600)) + np.pad(BEEP, (22000, 7600))).astype("float32")


@pytest.fixture
def listen(user):
    user.open(BEEPS)
    user.press("G")
    user.wait()
    return user.window.stage.listen


def selected(user, seconds, hertz):
    boxes = user.timeline.boxes
    return any(a <= seconds * RATE < b and low <= hertz < high for a, b, low, high in boxes)


def corners(user):
    start, stop, low, high = bounds(user.timeline.boxes)
    return pytest.approx([start / RATE, stop / RATE, low / 1000, high / 1000], abs=0.03)


def box_the_first_beep(user):
    user.press("Q")
    user.draw((0.98, 3150), (1.32, 2850))


def test_a_box_is_repaired_by_the_button_beside_it_as_the_api_would(user, listen):
    assert not listen.beside.isVisible()
    user.click(listen.tools.buttons["box"])
    user.draw((0.98, 3150), (1.32, 2850))
    assert corners(user) == [0.98, 1.32, 2.85, 3.15]
    plot, boxes = listen.spectrogram, user.timeline.boxes
    drawn = QRect(*(plot.mapToGlobal(user.place(*one)) for one in ((0.98, 3150), (1.32, 2850))))
    beside = QRect(listen.beside.mapToGlobal(QPoint()), listen.beside.size())
    assert beside.intersects(drawn.adjusted(-20, -20, 20, 20))
    assert not beside.intersects(drawn)
    user.click(listen.beside.buttons["spectral_repair"])
    user.wait()
    assert user.edits == ["Spectral repair"]
    assert_array_equal(user.audio[:, 0], spectral_repair(BEEPS, RATE, regions=boxes).audio)
    assert gain(CLEAN[:16000], BEEPS[:16000], user.audio[:16000, 0]) > 15

    user.press("Shift+G")
    form = user.window.panel.header.forms["spectral_repair"]
    user.type(form.editors["db"].box, "-9")
    user.wait()
    assert user.edits == ["Spectral repair"]
    expected = spectral_repair(BEEPS, RATE, regions=boxes, mode="gain", db=-9).audio
    assert_array_equal(user.audio[:, 0], expected)

    user.press("Ctrl+S")
    user.choose_file(user.folder / "work.spare")
    stored = open_project(user.folder / "work.spare", UNWATCHED, lambda take: take).state.working
    assert stored.steps == user.document.current.steps


@pytest.mark.parametrize(("key", "mode"), [("T", "auto"), ("A", "attenuate"), ("B", "replace")])
def test_each_key_gives_its_mode(user, listen, key, mode):
    box_the_first_beep(user)
    user.press(key)
    user.wait()
    assert [step.mode for step in user.document.current.steps] == [mode]
    assert not user.workspace.actions["fade"].isEnabled()


def test_replace_by_social_takes_the_gallerys_patterns(user, listen):
    user.workspace.patterns.adopt(["tonal"])
    user.press("Q")
    user.draw((1.1, 3150), (1.15, 2850))
    user.press("B")
    user.choose(user.window.panel.header.forms["spectral_repair"].editors["method"].box, "Social")
    user.wait()
    (step,) = user.document.current.steps
    assert (step.method, step.patterns) == ("social", ("tonal",))


def test_a_stretch_of_time_is_repaired_at_all_frequencies(user, listen):
    user.drag(0.98, 1.32, listen.spectrogram)
    assert not user.timeline.boxes
    user.click(listen.beside.buttons["spectral_repair"])
    user.wait()
    assert corners(user) == [0.98, 1.32, 0, 4]
    assert gain(CLEAN[:16000], BEEPS[:16000], user.audio[:16000, 0]) > 3


def test_lasso_and_brush_add_and_subtract(user, listen):
    user.press("O")
    user.draw((1, 1000), (2, 1000), (1, 3000))
    assert (selected(user, 1.2, 1500), selected(user, 1.9, 2800)) == (True, False)
    user.press("U")
    user.draw((2.5, 500), (3.5, 2500), keys=Keys.ShiftModifier)
    assert [selected(user, *one) for one in ((1.2, 1500), (3, 1500), (3, 2400))] == [
        True,
        True,
        False,
    ]
    for keys, place in ((Keys.AltModifier, (1.2, 1500)), (Keys.ControlModifier, (3, 1500))):
        user.draw(place, keys=keys)
        assert not selected(user, *place)
    assert selected(user, 1.1, 2200)
    user.press("O")
    user.draw((0.3, 2000))
    assert user.timeline.selection is None
    assert user.timeline.playhead == pytest.approx(0.3 * RATE, abs=60)


def test_moving_and_resizing_a_selection_reshapes_its_edit(user, listen):
    box_the_first_beep(user)
    user.press("T")
    user.wait()
    user.draw((1.15, 3000), (2.9, 3000))
    assert corners(user) == [2.73, 3.07, 2.85, 3.15]
    assert_array_equal(user.audio[:16000, 0], BEEPS[:16000])
    assert gain(CLEAN[16000:], BEEPS[16000:], user.audio[16000:, 0]) > 15
    user.draw((3.07, 2850), (3.5, 2000))
    assert corners(user) == [2.73, 3.5, 2, 3.15]
    user.type(user.window.stage.selection.boxes["End"], "3.2")
    user.wait()
    boxes = user.timeline.boxes
    assert corners(user) == [2.73, 3.2, 2, 3.15]
    user.press("H")  # It repeats the selection, but must leave the finished edit alone.
    user.draw((0.2, 500), (0.4, 600))
    assert [step.boxes for step in user.document.current.steps] == [boxes]
    user.choose_edit(0)
    assert user.timeline.boxes == boxes


def test_the_selection_follows_undo_and_redo_and_a_button_switches_its_edit_on(user, listen):
    box_the_first_beep(user)
    user.press("A")
    user.wait()
    user.draw((1.15, 3000), (2.9, 3000))
    for key, start in (("Ctrl+Z", 0.98), ("Ctrl+Shift+Z", 2.73)):
        user.press(key)
        assert corners(user) == [start, start + 0.34, 2.85, 3.15]
    user.press("E", "T")
    user.wait()
    assert [(edit.on, edit.step.mode) for edit in user.document.current.edits] == [(True, "auto")]
    user.draw((2.5, 3500), (3.3, 2500), keys=Keys.AltModifier)
    assert (user.timeline.selection, user.workspace.editing.chosen) == (None, None)


def test_a_chosen_edit_is_heard_in_its_own_channel_and_leaves_the_grid_its_task(user, clipped):
    user.press("G")
    user.choose(user.window.panel.channel, "L")
    user.press("Q")
    user.draw((0.5, 3500), (1, 200))
    user.press("A")
    user.wait()
    assert user.workspace.plan.settings().task == "declip"
    user.workspace.actions["leave_edit"].trigger()
    user.choose(user.window.panel.channel, "R")
    user.choose_edit(0)
    user.press("Y")
    user.wait()
    assert user.player.cue.audio[4000:8000].any(axis=0).tolist() == [True, False]


def test_harmonics_repeat_the_selection_up_to_their_count(user, listen):
    user.press("Q")
    user.draw((1, 740), (2, 660))
    user.press("H")
    assert [selected(user, 1.5, 350 * n) for n in range(2, 12)] == [True, False] * 5
    user.type(listen.tools.settings["harmonics"], "2")
    assert (selected(user, 1.5, 1400), selected(user, 1.5, 2100)) == (True, False)


def test_the_wand_picks_a_ridge_or_a_burst(user):
    signal = BEEPS.copy()
    signal[14000:14800] += noisy(np.zeros(800), 0.3)
    user.open(signal)
    user.press("G", "W")
    user.wait()
    user.draw((1.15, 3000))
    start, stop, low, high = bounds(user.timeline.boxes)
    assert [start, stop] == pytest.approx([8000, 10400], abs=500)
    assert 2800 < low < 3000 < high < 3200
    user.draw((1.8, 3500))
    start, stop, low, high = bounds(user.timeline.boxes)
    assert [start, stop] == pytest.approx([14000, 14800], abs=400)
    assert high - low > 1500


def test_only_the_selection_or_all_but_it_is_played(user, listen):
    box_the_first_beep(user)
    heard = []
    for name in ("play_only", "play_without"):
        user.click(listen.beside.buttons[name])
        user.wait()
        assert user.player.playing
        heard.append(user.player.cue.audio[8000:10400][:, 0])
    assert np.std(heard[0] - BEEP) < 0.1 * np.std(BEEP)
    assert np.std(heard[1] - CLEAN[8000:10400]) < 0.1 * np.std(BEEP)
    assert not listen.beside.buttons["play_only"].isChecked()
    user.press("Space")
    assert user.player.cue.audio is user.document.current.audio
    assert not listen.beside.buttons["play_without"].isChecked()
    assert user.edits == []


@pytest.mark.parametrize("repaired_first", [False, True])
def test_similar_sounds_are_listed_heard_and_repaired_together(user, listen, repaired_first):
    box_the_first_beep(user)
    if repaired_first:
        user.press("T")
        user.wait()
    user.click(listen.beside.buttons["find_similar"])
    user.wait()
    dialog = user.window.spectral.dialog
    assert len(dialog.ticked) == 2
    user.pick(dialog.ticked[1], dialog.list)
    assert user.player.playing
    assert corners(user) == [2.73, 3.07, 2.85, 3.15]
    user.click(dialog.go)
    user.wait()
    assert user.edits == ["Spectral repair"]
    assert gain(CLEAN, BEEPS, user.audio[:, 0]) > 15


def test_the_frequency_axis_zooms_and_scrolls_and_the_pointer_reads_a_note(user, listen):
    plot = listen.spectrogram

    def wheel(notches, keys):
        place = QPointF(user.place(1.15, 3000))
        how = (Qt.MouseButton.NoButton, keys, Qt.ScrollPhase.NoScrollPhase, False)
        event = QWheelEvent(place, place, QPoint(), QPoint(0, 120 * notches), *how)
        QApplication.sendEvent(plot.viewport(), event)
        user.wait()

    wheel(8, Keys.ControlModifier)
    low, high = plot.frequencies.ends
    assert (high - low, user.timeline.width) == (pytest.approx(4000 / 1.3**8), 4 * RATE)
    wheel(-1, Keys.ControlModifier | Keys.ShiftModifier)
    assert plot.frequencies.ends[0] == pytest.approx(low - 0.15 * (high - low))
    column = plot.picture.values[:, round(1.15 / 4 * plot.picture.values.shape[1])]
    assert 1 - column.argmax() / len(column) == pytest.approx(
        plot.frequencies.height(3000), abs=0.02
    )
    QTest.mouseMove(plot.viewport(), user.place(1.15, 3000))
    assert " kHz · F♯7 +2" in user.timeline.readout
    assert user.timeline.readout.endswith("dBFS")
    user.press("0")
    assert plot.frequencies.ends == (0, 4000)
    assert [note(hertz) for hertz in (440, 261.63, 452, 5)] == [
        "A4 +0 ct",
        "C4 +0 ct",
        "A4 +47 ct",
        "",
    ]


def test_longer_frames_draw_a_thinner_line(user, listen):
    rows = []
    for text in ("10 ms", "160 ms"):
        user.choose(listen.tools.frames, text)
        user.wait()
        values = listen.spectrogram.picture.values
        column = values[: len(values) // 3, round(1.15 / 4 * values.shape[1])]
        rows.append(np.count_nonzero(column > column.max() - 10))
    assert rows[0] > 4 * rows[1]


def test_solo_plays_the_channel_on_show_in_both_ears(user, clipped):
    stage = user.window.stage
    assert not stage.solo.isEnabled()
    user.choose(stage.channel, "Show R")
    user.click(stage.solo)
    assert_array_equal(user.player.cue.audio[:], clipped[:, [1, 1]])
    user.choose(stage.channel, "Show all")
    assert_array_equal(user.player.cue.audio[:], clipped)

"""The list of edits, worked with the mouse and the keys."""

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose, assert_array_equal
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLineEdit

from spare_engine import repair
from spare_gui.takes.edit_list import OUTCOME, PLACE
from tests.gui.test_presets import check_remake
from tests.gui.test_projects import reopen, save
from tests.gui.user import LEFT
from tests.signals import RATE

pytestmark = pytest.mark.draft

GAPS = [(3000, 3040), (9000, 9060)]
DECLIP = ("declip", {"quality": "draft"})


def rebuild(user, *gaps):
    for gap in gaps:
        user.timeline.select(range(*gap))
        user.click(user.window.stage.listen.beside.buttons["rebuild"])
    user.wait()


def by_hand(*gaps):
    return [("declick", {"gaps": [gap], "quality": "draft"}) for gap in gaps]


def expect(user, signal, *steps):
    user.wait()
    assert_array_equal(user.audio, repair(signal, RATE, steps=steps).audio)


def add(user, task, span):
    user.timeline.select(range(*span))
    user.click(user.window.stage.listen.beside.buttons[task])
    user.wait()
    return user.window.panel.header.forms[task].editors


def test_repairs_by_hand_are_one_take_whichever_side_is_heard_between_them(user, clipped):
    user.run()
    rebuild(user, GAPS[0])
    user.press("X", "1")
    assert_array_equal(user.audio, clipped)
    rebuild(user, GAPS[1])
    assert (user.names, user.edits) == (["Input", "Repaired"], ["Fusion declip", *["Rebuilt"] * 2])
    expect(user, clipped, DECLIP, *by_hand(*GAPS))
    assert user.cells(PLACE) == ["all", "0:00.4", "0:01.1"]
    assert user.cells(OUTCOME)[1:] == ["5 ms, by hand", "7.5 ms, by hand"]
    assert user.cells(OUTCOME)[0].startswith("Clipped: ")

    user.timeline.select(None)
    user.set(method="Plain")
    user.run()
    assert (user.names, user.edits) == (["Input", "Repaired"], ["Plain declip", *["Rebuilt"] * 2])
    expect(user, clipped, ("declip", {"method": "plain"}), *by_hand(*GAPS))
    assert check_remake(user)[1] == "render"


def test_changes_that_come_during_a_rendering_wait_for_their_turn(user, clipped, gate):
    user.click(user.window.panel.buttons["restore"])
    for gap in GAPS:
        user.timeline.select(range(*gap))
        user.press("B")
    assert user.cells(OUTCOME) == ["Rendering…"] * 3
    gate.set()
    expect(user, clipped, DECLIP, *by_hand(*GAPS))
    user.press("Ctrl+Z")
    expect(user, clipped, DECLIP, *by_hand(GAPS[0]))


def test_cancel_and_undo_end_a_change_that_is_under_way(user, clipped, gate):
    gate.set()
    rebuild(user, *GAPS)
    for key, left in (("Esc", GAPS), ("Ctrl+Z", GAPS[:1])):
        gate.clear()
        user.click_tick(0)
        user.press(key)
        expect(user, clipped, *by_hand(*left))
        assert [edit.on for edit in user.workspace.editing.edits] == [True] * len(left)


def test_a_row_is_switched_retuned_dragged_renamed_and_deleted_and_all_is_undone(user, clipped):
    span = (2000, 6000)
    user.run()
    declipped, box = user.audio, add(user, "gain", span)["db"].box
    for typed in ("-3", "-6"):
        user.type(box, typed)
    gain = ("gain", {"span": span, "db": -6})
    expect(user, clipped, DECLIP, gain)
    both = user.audio

    user.click_tick(0)
    expect(user, clipped, gain)
    user.click_tick(0)
    edits = user.window.takes.edits.viewport()
    QTest.mousePress(edits, LEFT, pos=user.row(1))
    QTest.mouseMove(edits, QPoint(60, 2))
    QTest.mouseRelease(edits, LEFT, pos=QPoint(60, 2))
    user.wait()
    assert user.edits == ["Gain", "Fusion declip"]
    assert_array_equal(user.audio[2100:5900], repair(clipped, RATE, steps=[gain]).audio[2100:5900])

    user.press("F2")
    user.type(user.window.takes.edits.findChild(QLineEdit), "<b>Cough")
    user.until(lambda: user.edits == ["<b>Cough", "Fusion declip"])
    user.wait()
    user.window.takes.edits.setFocus()
    user.press("Del")
    expect(user, clipped, DECLIP)
    assert len(user.names) == 2
    user.press(*["Ctrl+Z"] * 5)
    assert_array_equal(user.audio, both)
    user.press("Ctrl+Z")  # Both numbers were one step.
    assert (user.edits, user.cells(OUTCOME)[1]) == (["Fusion declip", "Gain"], "0 dB")
    assert_array_equal(user.audio, declipped)


def test_a_chosen_repair_shows_its_own_card_and_leaves_the_panels_settings(user, clipped):
    user.run()
    rebuild(user, GAPS[0])
    damage, panel = user.document.current.edits[0].damage, user.window.panel
    user.choose_edit(0)
    assert [task for task, card in user.cards.items() if card.isVisible()] == ["declip"]
    user.set(method="Plain")
    expect(user, clipped, ("declip", {"method": "plain"}), *by_hand(GAPS[0]))
    assert user.document.current.edits[0].damage is damage
    user.run("measure_again")
    assert user.workspace.editing.chosen is user.document.current.edits[0]
    user.run("leave_edit")
    assert user.form.editors["method"].value() == "fusion"
    assert panel.buttons["restore"].isVisible()


def test_an_edit_is_gone_to_heard_and_exported_alone(user, clipped):
    user.run()
    add(user, "fade", (12000, 16000))
    user.run("leave_edit")
    user.press("R")
    assert_array_equal(user.player.cue.audio[:], clipped - user.audio)
    user.press("R")
    user.choose_edit(1)
    user.run("go_to_edit")
    assert (user.edits[1], user.timeline.selection) == ("Fade out", range(12000, 16000))
    assert user.timeline.start > 0
    user.run("hear_edit")
    removed = repair(clipped, RATE, steps=[DECLIP]).audio - user.audio
    assert user.player.playing
    assert_array_equal(user.player.cue.audio[:], removed)
    user.press("Ctrl+E")
    assert user.dialog().what.currentText() == "What “Fade out” removed"
    user.export("removed.wav")
    assert_allclose(soundfile.read(user.folder / "removed.wav")[0], removed, atol=1e-7)


def test_delete_spares_the_take_while_a_selection_is_active(user, clipped):
    user.run()
    user.drag(0.5, 1)
    user.press("Del")
    assert (len(user.names), user.edits) == (2, ["Fusion declip"])
    assert user.message.startswith("Nothing is ever cut out")
    user.pick(1)
    user.press("Del")
    assert user.names == ["Input"]


def test_a_new_take_copies_the_list_and_a_project_keeps_both(user, clipped):
    user.choose(user.window.panel.channel, "R")
    rebuild(user, *GAPS)
    user.click(user.window.takes.new)
    user.click_tick(0)
    user.wait()
    assert user.names == ["Input", "Rebuilt", "Rebuilt 2"]
    before = [take.audio[:] for take in user.document.takes]
    assert [np.count_nonzero(one != clipped) for one in before] == [0, 100, 60]
    user.choose(user.window.panel.channel, "L")
    reopen(user, save(user))
    assert_array_equal([take.audio[:] for take in user.document.takes], before)
    assert user.window.panel.channel.currentText() == "L"
    user.click_tick(0)
    user.wait()
    assert_array_equal(user.audio, before[1])


def test_the_cards_tell_of_the_chosen_channel(user, clipped):
    signal = np.column_stack([clipped[:, 0], 0.3 * np.sin(np.arange(len(clipped)) * 0.1234)])
    user.open(signal, "left.wav")
    found, share = user.cards["declip"].found, np.mean(np.abs(signal[:, 0]) == 0.5)
    assert f"{50 * share:.1f} %" in found.text()
    for name, words, ticked in (("L", f"{100 * share:.1f} %", True), ("R", "None in R", False)):
        user.choose(user.window.panel.channel, name)
        user.wait()
        assert (words in found.text(), "declip" in user.ticked) == (True, ticked)


def test_a_change_made_while_each_method_is_tried_is_not_lost(user, clipped, gate):
    gate.set()
    rebuild(user, *GAPS)
    user.timeline.select(range(2000))
    gate.clear()
    user.click(user.window.panel.buttons["compare"])
    user.click_tick(0)
    gate.set()
    user.wait()
    assert len(user.names) == 5
    assert [edit.on for edit in user.document.takes[1].edits] == [False, True]

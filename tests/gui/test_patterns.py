"""The Patterns tab, and the strip of winning patterns."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel, QLineEdit

from spare_engine import Pattern, declip
from spare_engine.edits.pieces import mend
from spare_engine.framework.bounds import Levels
from spare_engine.framework.patterns import BUILT_IN_NAMES, built_in
from spare_engine.steps.clipping.options import Declip
from spare_engine.steps.clipping.overloads import Clipping
from spare_engine.study.shrinkage import shrink_once
from spare_gui.listen.choice_strip import EntropyPopup
from tests.gui.user import LEFT
from tests.signals import RATE, tones


@pytest.fixture
def tab(user, clipped):
    user.press("Ctrl+3")
    user.wait()
    return user.window.stage.page("Patterns")


def drawn(tab):
    return "/".join("".join(".#"[cell] for cell in row) for row in tab.grid.grid)


def place(tab, *cell):
    return tab.grid.cell_box(cell).center().toPoint()


def tick(tab, row):
    box = tab.gallery.list.visualItemRect(tab.gallery.list.item(row))
    QTest.mouseClick(
        tab.gallery.list.viewport(), LEFT, pos=QPoint(box.left() + 10, box.center().y())
    )


def test_paint_by_click_drag_and_keyboard_and_undo(user, tab):
    user.click(tab.gallery.buttons["New"])
    user.type(tab.tools.rows, "3")
    user.type(tab.tools.columns, "5")
    assert drawn(tab) == "...../..#../....."
    QTest.mousePress(tab.grid, LEFT, pos=place(tab, 0, 0))
    QTest.mouseMove(tab.grid, place(tab, 0, 3))
    QTest.mouseRelease(tab.grid, LEFT, pos=place(tab, 0, 3))
    QTest.mouseClick(tab.grid, LEFT, pos=place(tab, 1, 2))
    assert drawn(tab) == "####./...../....."
    user.press("Down", "Space", "Shift+Left")
    assert (drawn(tab), user.player.playing) == ("####./...../.##..", False)
    user.click(tab.tools.buttons["Flip time"])
    user.click(tab.tools.buttons["Flip pitch"])
    assert drawn(tab) == "..##./...../.####"
    user.press(*["Ctrl+Z"] * 6)
    assert drawn(tab) == "...../..#../....."


def test_duplicate_rename_delete_and_reset(user, tab):
    QTest.mouseClick(tab.grid, LEFT, pos=place(tab, 0, 0))
    edited = drawn(tab)
    user.click(tab.gallery.buttons["Duplicate"])
    user.press("F2")
    user.type(tab.gallery.list.findChild(QLineEdit), "<b>mine")
    user.until(lambda: user.workspace.patterns.current.name == "<b>mine")
    assert drawn(tab) == edited
    user.press("Del")
    assert (tab.gallery.list.count(), user.names) == (6, ["Input"])
    user.pick(0, tab.gallery.list)
    user.click(tab.tools.buttons["Reset"])
    assert user.workspace.plan.settings().patterns == BUILT_IN_NAMES


def test_the_axes_follow_the_settings(user, tab):
    assert tab.grid.spacing == (16, 7.8125)
    user.set(content="Speech", redundancy="1")
    assert (tab.grid.spacing, drawn(tab)) == ((8, 31.25), ".../###/...")


def test_ticked_and_drawn_patterns_reach_the_engine_and_come_back_with_a_take(user, clipped, tab):
    QTest.mouseClick(tab.grid, LEFT, pos=place(tab, 0, 0))
    mine = Pattern("tonal", tab.grid.grid)
    for row in (1, 2, 4, 5):
        tick(tab, row)
    user.run()
    assert_array_equal(
        user.audio, declip(clipped, RATE, method="social", patterns=[mine, "rising"]).audio
    )
    user.pick(0, tab.gallery.list)
    user.click(tab.tools.buttons["Reset"])
    tick(tab, 5)
    user.press("Ctrl+U")
    assert user.workspace.plan.settings().patterns == (mine, "rising")


@pytest.mark.parametrize(("height", "words"), [("4", "has no centre"), ("5", "is empty")])
def test_an_unfit_pattern_is_explained_and_not_run(user, tab, height, words):
    user.type(tab.tools.rows, height)
    for column in range(5 * (height == "5")):
        QTest.mouseClick(tab.grid, LEFT, pos=place(tab, 2, column))
    user.run()
    assert words in tab.tools.note.text()
    assert words in user.message
    assert (user.names, tab.after.picture) == (["Input"], None)
    tick(tab, 0)
    user.run()
    assert len(user.names) == 2


def test_painting_updates_the_picture_and_the_sound(user, clipped, tab, sound):
    user.timeline.select(range(4000, 8000))
    user.click(tab.hear[1])
    user.wait()
    before = tab.after.picture
    QTest.mouseClick(tab.grid, LEFT, pos=place(tab, 0, 2))
    user.wait()
    assert (tab.after.picture.start, tab.after.picture.stop) == (4000, 8000)
    assert not np.array_equal(tab.after.picture.pixels, before.pixels)
    assert (tab.after.picture.values <= tab.before.picture.values).all()
    pattern, level = Pattern("edited", tab.grid.grid), 10 ** (tab.level.value() / 20)
    expected = shrink_once(
        clipped, RATE, Declip(), pattern, level=level, span=range(4000, 8000), channel=1
    )
    cue = user.player.cue
    assert (cue.playing, cue.loop, cue.span) == (True, True, range(4000, 8000))
    assert_allclose(cue.audio[4100:7900][:, 1], expected.signal[100:-100], atol=1e-6)
    user.until(sound.played.any)
    user.press("Ctrl+1")
    assert (user.player.playing, user.player.cue.audio) == (False, user.document.current.audio)


def test_sets_save_and_load_and_the_gallery_outlives_the_window(user, tab, launch):
    user.click(tab.gallery.buttons["New"])
    tick(tab, 1)
    saved = user.workspace.patterns.entries
    user.click(tab.gallery.buttons["Save…"])
    user.choose_file(user.folder / "set")
    user.press("Ctrl+Z", "Ctrl+Z")
    (user.folder / "broken.json").write_text("{\n oops")
    for name in ("broken.json", "set.json"):
        user.click(tab.gallery.buttons["Load…"])
        user.choose_file(user.folder / name)
        assert ("Line 2, column 2" in user.message) == (name == "broken.json")
    assert user.workspace.patterns.entries == saved
    user.window.close()
    assert launch().workspace.patterns.entries == saved


def test_a_stored_gallery_that_cannot_be_read_is_left_alone(launch, own_folders):
    stored = own_folders / "config" / "patterns.json"
    stored.parent.mkdir()
    stored.write_text('{"format": "spare-patterns", "version": 2}')
    user = launch()
    assert "newer" in user.message
    user.workspace.patterns.add("new", built_in("tonal", 3).grid)
    user.window.close()
    assert '"version": 2' in stored.read_text()


def test_the_strip_shows_the_winners_and_a_click_their_entropies(user):
    signal = tones(3).clip(-0.4, 0.4).astype("float32")[:, None]
    user.open(signal)
    listen = user.window.stage.listen
    assert not listen.strip.isVisible()
    user.run()
    (blocks,) = mend(
        signal, RATE, Declip(method="social"), Clipping.at([Levels(-0.4, 0.4)]), lambda _: None
    ).choices
    winners = {BUILT_IN_NAMES[block.winner] for block in blocks}
    shares = dict(text.split()[:2] for text, _ in listen.key.entries())
    assert set(shares) == winners
    assert sum(map(int, shares.values())) == pytest.approx(100, abs=2)

    (block,) = (one for one in blocks if 10000 in one.span)
    spot = user.point(listen.strip, 10000 / RATE)
    colour = {text.split()[0]: colour for text, colour in listen.key.entries()}
    assert (
        listen.strip.grab().toImage().pixelColor(spot).name()
        == colour[BUILT_IN_NAMES[block.winner]]
    )
    QTest.mouseClick(listen.strip.viewport(), LEFT, pos=spot)
    popup = listen.strip.findChild(EntropyPopup)
    texts = [label.text() for label in popup.findChildren(QLabel) if label.text()]
    assert texts[1] == BUILT_IN_NAMES[block.winner]
    assert texts[2::2] == [f"{entropy:.3f} bits" for entropy in sorted(block.entropies)[::-1]]
    QTest.keyClick(popup, Qt.Key.Key_Escape)

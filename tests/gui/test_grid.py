import csv
from itertools import product

import pytest
from numpy.testing import assert_array_equal
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest

from spare_engine import declip, peaq
from tests.gui.user import LEFT
from tests.signals import RATE, gain, melody

CLEAN = melody(2).astype("float32")


def click_cell(tab, row, column):
    place = tab.table.visualItemRect(tab.table.item(row, column)).center()
    QTest.mouseClick(tab.table.viewport(), LEFT, pos=place)


def run_grid(user, *redundancies):
    user.press("Ctrl+6")
    tab = user.window.stage.page("Grid")
    for redundancy, box in tab.ticks.items():
        if box.isChecked() != (redundancy in redundancies):
            user.click(box)
    user.click(tab.go)
    user.wait()
    return tab


def test_a_selection_is_restored_each_way_and_scored_heard_kept_and_saved(user):
    user.open(CLEAN, "=a.wav")
    user.degrade("Clip to a target SDR", 10)
    damaged = user.audio[:, 0]
    user.timeline.select(range(4000, 12000))
    tab, part = run_grid(user, 1, 4), slice(4000, 12000)
    variants = [(t.step.redundancy, t.step.method, t.step.model) for t in tab.run.trials]
    assert variants == list(product((1, 4), ("plain", "social"), ("analysis", "synthesis")))

    click_cell(tab, 1, 1)
    user.wait()
    options = {"method": "plain", "model": "synthesis", "redundancy": 4, "span": (4000, 12000)}
    expected = declip(damaged, RATE, **options)
    assert_array_equal(user.player.cue.audio[:][:, 0], expected.audio)
    assert (user.player.playing, user.player.span) == (True, range(4000, 12000))
    assert tab.plot.caption == "Plain synthesis, R = 4"
    decibels = gain(CLEAN[part], damaged[part], expected.audio[part])
    grade = peaq(CLEAN[part], expected.audio[part], RATE)
    words = f"{decibels:+.1f} dB · PEAQ {grade:z.2f}\n{expected.iterations:,} iterations"
    assert tab.table.item(1, 1).text().startswith(words)

    user.click(tab.buttons["table"])
    user.choose_file(user.folder / "grid.csv")
    with (user.folder / "grid.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert (len(rows), rows[5]["file"], rows[5]["start_s"]) == (8, "'=a.wav", "0.5")
    assert float(rows[5]["gain_db"]) == pytest.approx(decibels, abs=1e-3)
    user.click(tab.buttons["pictures"])
    user.choose_file(user.folder / "grid.png")
    sheet = QImage(str(user.folder / "grid.png"))
    assert len({sheet.pixel(sheet.width() - 100, y) for y in range(sheet.height())}) > 100

    assert len(user.names) == 2
    user.click(tab.buttons["keep"])
    assert user.names[-1] == "Plain synthesis, R = 4"
    assert_array_equal(user.audio[:, 0], expected.audio)
    assert user.player.cue.audio is user.document.current.audio


def test_without_an_original_no_score_is_made_up(user):
    user.open(CLEAN[:4000].clip(-0.4, 0.4))
    tab = run_grid(user, 1)
    assert all(one.gain is None and one.peaq is None for one in tab.run.trials)
    assert "dB" not in tab.table.item(3, 0).text()
    assert "need an original" in tab.note.text()
    click_cell(tab, 0, 0)
    user.press("Ctrl+1")
    assert not user.player.playing
    user.open(CLEAN, "other.wav")
    assert tab.run.trials == []


def test_the_grid_says_why_it_cannot_run(user):
    user.open(CLEAN)
    user.unfold("declip")
    assert run_grid(user).run.trials == []
    assert user.message == "No redundancy is ticked. Tick at least one."
    assert run_grid(user, 2).run.trials == []
    assert user.message.startswith("There is nothing to declip here.")

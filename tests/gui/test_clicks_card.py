"""The Declick card, its marks, and Rebuild selection."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PySide6.QtCore import QPoint, Qt

from spare_engine import declick
from tests.engine.steps.clicks.test_declick import CLEAN, PLACES, RATE, clicked, with_value
from tests.gui.test_inside import enter
from tests.gui.test_presets import check_remake
from tests.gui.test_projects import reopen
from tests.gui.test_views import pixels
from tests.signals import sdr

SIGNAL = with_value(9000, 9200, 0, clicked()).astype("float32")


def marked(plot):
    """How many pixels are pink. In the overview they are tinted, so the hue must tell."""
    image = plot.viewport().grab().toImage()
    blue, green, red, _ = np.frombuffer(image.constBits(), np.uint8).reshape(-1, 4).T.astype(int)
    return np.count_nonzero((red > green + 50) & (blue > green + 20))


@pytest.fixture
def user(launch):
    return launch(None, "draft")


@pytest.fixture
def card(user):
    user.open(SIGNAL, rate=RATE)
    return user.cards["declick"]


def test_the_events_are_counted_marked_and_rebuilt(user, card):
    assert (user.ticked, card.found.text()) == (["declick"], f"{len(PLACES)} clicks, 1 dropout")
    assert min(marked(user.waveform), marked(user.window.stage.overview)) > 5 * len(PLACES)
    user.run()
    assert user.names == ["Input", "Janssen declick"]
    assert_array_equal(user.audio[:, 0], declick(SIGNAL, RATE, quality="draft").audio)
    assert pixels(user.waveform, user.workspace.theme.clicks) == 0
    user.press("R")
    assert 0 < np.count_nonzero(user.player.cue.audio[:]) < 0.02 * len(SIGNAL)
    check_remake(user)
    user.press("Ctrl+S")
    user.choose_file(user.folder / "work.spare")
    events = card.marks.shown.events
    reopen(user, user.folder / "work.spare")
    assert_array_equal(card.marks.shown.events, events)


def test_what_could_not_be_read_stays_a_gap_until_it_is_bridged(user):
    path = user.write(np.tile(CLEAN, 2), "in.flac", RATE, "PCM_16")
    data = bytearray(path.read_bytes())
    data[len(data) // 4 : len(data) // 2] = bytes(len(data) // 2 - len(data) // 4)
    path.write_bytes(data)
    reopen(user, path)
    (gap,) = user.document.current.format.gaps
    assert f"from {gap.start / RATE:.2f} to {gap.stop / RATE:.2f} s" in user.message
    user.press("Ctrl+S")
    user.choose_file(user.folder / "work.spare")
    reopen(user, user.folder / "work.spare")
    assert (user.ticked, user.cards["declick"].found.text()) == (["declick"], "1 gap")
    assert user.document.current.format.gaps == (gap,)
    user.run()
    assert len(gap) > RATE / 4  # Too long to bridge, so the sound is led out and in again.
    assert sdr(np.tile(CLEAN, 2)[gap[:50]], user.audio[gap[:50], 0]) > 10
    assert not user.audio[gap[RATE // 10 : -RATE // 10]].any()
    user.timeline.select(range(gap.start - 99, gap.stop + 99))
    user.wait()
    assert "gap" not in user.cards["declick"].found.text()


def test_next_and_previous_step_through_the_events(user, card):
    user.press("C", "C")
    assert user.timeline.playhead == pytest.approx(PLACES[1], abs=4)
    assert user.timeline.width < RATE / 20
    user.click(card.buttons["previous_click"])
    assert user.timeline.playhead == pytest.approx(PLACES[0], abs=4)
    user.press("Shift+C")
    assert "no click before" in user.timeline.readout


def test_the_sensitivity_reaches_the_engine(user, card):
    card.sensitivity.slider.setFocus()
    user.press("End")
    user.run()
    assert_array_equal(
        user.audio[:, 0], declick(SIGNAL, RATE, sensitivity=100, quality="draft").audio
    )
    assert "sensitivity 100" in user.window.takes.record.text()


def test_compare_and_inside_show_the_papers_methods_on_a_gap(user, card):
    user.run("compare")
    assert user.names[1:] == ["Plain declick", "Social declick", "Janssen declick"]
    tab = enter(user)
    assert tab.slider.isEnabled()
    assert tab.slider.maximum() > 3


def test_selections_are_rebuilt_one_after_another(user):
    damaged = CLEAN.copy()
    for start in (8000, 20_000):
        damaged[start : start + 300] += 0.1 * np.hanning(300)
    user.open(damaged, rate=RATE)
    spans = []
    for start in (0.49, 1.24):
        user.drag(start, start + 0.04)
        spans += user.timeline.selection
        user.press("B")
        user.wait()
    assert user.names == ["Input", "Rebuilt"]
    assert sdr(CLEAN[spans], user.audio[spans, 0]) > sdr(CLEAN[spans], damaged[spans]) + 8
    assert_array_equal(np.delete(user.audio, spans), np.delete(damaged, spans).astype("float32"))
    user.press("Ctrl+Z")
    assert "--gaps" in check_remake(user)


def test_a_selection_that_is_too_long_to_rebuild_is_refused(user):
    user.open(np.tile(CLEAN, 2), rate=RATE)
    user.drag(0.2, 2.6)
    user.press("B")
    user.wait()
    assert "limit of 2 s" in user.message


def test_the_list_goes_to_a_click_and_puts_it_back(user, qtbot):
    signal = clicked().astype("float32")
    signal[7000] += 1.5
    user.open(signal, rate=RATE)
    table = user.card("declick").table
    user.until(lambda: len(table.rows) == len(PLACES) + 1)
    assert [table.topLevelItem(0).text(n) for n in range(2)] == ["0:00.438", "4 dBFS"]
    user.run()
    assert abs(user.audio[7000, 0] - CLEAN[7000]) < 0.02
    row = table.visualItemRect(table.topLevelItem(0))
    qtbot.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=row.center())
    assert abs(user.workspace.timeline.playhead - 7000) < 4
    tick = QPoint(row.left() + 10, row.center().y())
    for put_back in (True, False):
        qtbot.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=tick)
        user.until(lambda back=put_back: (user.audio[7000, 0] == signal[7000]) == back)
        user.wait()
        assert abs(user.audio[PLACES[0], 0] - CLEAN[PLACES[0]]) < 0.05
        assert (table.topLevelItem(0).checkState(0) == Qt.CheckState.Unchecked) == put_back

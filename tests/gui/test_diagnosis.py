"""The Restore panel's histogram and noise spectrum, and the controls that go with them."""

import threading

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest

from spare_engine import declip, denoise
from spare_engine.level import from_db, to_db
from spare_engine.steps.clipping.detection import counted
from spare_engine.steps.clipping.options import Declip
from spare_engine.steps.noise.options import Denoise
from spare_gui.document import marks
from spare_gui.views.overview import Overview
from tests.gui.user import LEFT
from tests.signals import RATE, gain, noisy, stereo, tones


@pytest.fixture
def card(user):
    return user.cards["declip"]


def settings(user):
    return user.workspace.plan.settings()


def findings(user):
    return user.cards[user.workspace.plan.opened].found.text()


def drag_handle(user, side, level, *, release=True):
    plot = user.cards["declip"].levels.plot
    first, last = (QPoint(round(plot.x_of(one)), 60) for one in (plot.handles[side], level))
    QTest.mousePress(plot.viewport(), LEFT, pos=first)
    QTest.mouseMove(plot.viewport(), last)
    if release:
        QTest.mouseRelease(plot.viewport(), LEFT, pos=last)
    user.wait()


def orange(plot):
    """How many pixels are marked. In the overview they are tinted, so the hue must tell."""
    image = plot.viewport().grab().toImage()
    blue, _, red, _ = np.frombuffer(image.constBits(), np.uint8).reshape(-1, 4).T.astype(int)
    return np.count_nonzero(red > blue + 130)


def test_a_dragged_level_moves_the_marks_the_count_and_the_box(user, card, clipped):
    plot, found = card.levels.plot, findings(user)
    assert plot.handles == {-1: -0.5, 1: 0.5}
    assert plot.histogram.counts.sum() == clipped.size
    before = orange(user.waveform)
    drag_handle(user, 1, 0.3, release=False)
    ((low, high),) = settings(user).levels
    assert (low, high) == (-0.5, pytest.approx(0.3, abs=0.01))
    assert f"{100 * np.mean((clipped <= low) | (clipped >= high)):.1f} %" in findings(user)
    assert card.levels.numbers[0].value() == round(to_db(high), 2)
    assert {line[0] for line in user.waveform.level_lines(0)} == {low, high}
    assert orange(user.waveform) > 2 * before
    QTest.mouseRelease(plot.viewport(), LEFT)
    user.click(card.levels.automatic)
    user.wait()
    assert (settings(user).levels, findings(user)) == (None, found)
    assert orange(user.waveform) == before


def test_keys_and_boxes_move_the_handles(user, card, clipped):
    card.levels.plot.setFocus()
    user.press("Left", "Left", "Down", "Shift+Right")
    assert settings(user).levels[0] == pytest.approx((-0.5 * from_db(-1), 0.5 * from_db(-0.2)))
    assert user.timeline.playhead == 0
    user.click(user.form.advanced)
    user.type(card.levels.numbers[0], "-20")
    assert card.levels.plot.handles[1] == pytest.approx(0.1)
    user.click(card.levels.manual)
    assert card.levels.plot.handles == {-1: -0.5, 1: 0.5}


def test_a_clean_file_gets_levels_by_hand_one_side_at_a_time(user, card):
    signal = tones(0.5).astype("float32")
    user.open(signal)
    assert (card.found.text(), user.ticked) == ("No clipping found", [])
    user.set(task="Declip", method="Plain")
    user.wait()
    overview = user.window.findChild(Overview)
    assert card.levels.plot.handles[1] > signal.max()
    assert orange(overview) == 0
    drag_handle(user, 1, 0.6)
    assert orange(overview) > 0
    assert user.workspace.actions["next_clip"].isEnabled()
    ((low, high),) = settings(user).levels
    assert (low, high) == (None, pytest.approx(0.6, abs=0.01))
    user.run()
    expected = declip(signal, RATE, method="plain", levels=(None, high)).audio
    assert_array_equal(user.audio[:, 0], expected)
    assert f"upper level {to_db(high):.2f} dBFS" in user.window.takes.record.text()
    assert "lower" not in user.window.takes.record.text()


def test_channels_keep_their_own_levels(user, card):
    signal = np.column_stack([stereo().clip([-0.25, -1], [0.25, 0.5]), tones()])
    user.open(signal)
    drag_handle(user, 1, 0.4)
    high = card.levels.plot.handles[1]
    assert settings(user).levels == ((-0.25, pytest.approx(high / 2)), (None, high), (None, None))
    drag_handle(user, 1, 0.503)
    assert settings(user).levels == ((-0.25, 0.25), (None, 0.5), (None, None))
    user.workspace.display.set(channel=2)
    user.wait()
    drag_handle(user, -1, -0.6)
    assert settings(user).levels[:2] == ((-0.25, 0.25), (None, 0.5))
    assert settings(user).levels[2] == (pytest.approx(-0.6, abs=0.01), None)


def test_both_of_two_joined_takes_are_repaired_after_a_handle_is_touched(user, card):
    clean = np.tile(tones(2), 2)
    half = len(clean) // 2
    signal = np.r_[clean[:half].clip(-0.6, 0.6), clean[half:].clip(-0.3, 0.3)]
    user.open(signal)
    assert "-10.5 to -4.4 dBFS" in findings(user)
    card.levels.plot.setFocus()
    user.press("Left")
    user.set(method="Plain")
    user.run()
    starts = {round(level, 1): start for level, start, _ in user.waveform.level_lines(0)}
    assert (starts[0.6], starts[0.3]) == (0, pytest.approx(half, abs=200))
    for part in (slice(half), slice(half, None)):
        assert gain(clean[part], signal[part], user.audio[part, 0]) > 10


def test_wrapped_overloads_show_on_their_true_side_and_survive_a_handle(user, card):
    clean = 1.4 * tones()
    user.open((clean + 1) % 2 - 1)
    assert ("wrapped round" in findings(user), settings(user).task) == (True, "declip")
    assert orange(user.waveform) > 1000
    histogram = card.levels.plot.histogram
    assert histogram.peak == pytest.approx(1.26, abs=0.01)
    assert histogram.fixed.sum() == np.count_nonzero(np.abs(clean) > 1)
    card.levels.plot.setFocus()
    user.press("Left")
    user.set(method="Plain")
    user.run()
    assert user.audio[:, 0] == pytest.approx(clean, abs=0.01)


def test_a_slow_count_says_so_and_a_stale_one_is_dropped(user, card, clipped, monkeypatch):
    gate, shown = threading.Event(), []
    monkeypatch.setattr(marks, "counted", lambda *given: gate.wait(600) and counted(*given[:2]))
    user.workspace.marks.counted.connect(lambda: shown.append(user.workspace.marks.count.levels))
    card.levels.plot.setFocus()
    user.press("Shift+Left", "Shift+Left")
    user.until(lambda: findings(user).startswith("Counting"))
    gate.set()
    user.wait()
    assert shown == [2 * settings(user).levels]
    assert "-8.0 to -6.0 dBFS" in findings(user)


@pytest.fixture
def hiss(user):
    """Digital silence, then noise alone, then a chord in it: half a second each."""
    signal = np.pad(noisy(np.pad(tones(0.5), (RATE // 2, 0)), 0.01), (RATE // 2, 0))
    user.open(signal)
    user.set(task="Denoise")
    return signal.astype("float32")


def test_learnt_noise_and_the_reduction_reach_the_engine_and_come_back(user, hiss):
    assert not user.cards["denoise"].noise.learn.isEnabled()
    user.drag(0.55, 0.95)
    span = user.timeline.selection
    user.click(user.cards["denoise"].noise.learn)
    user.wait()
    assert settings(user).noise.sigma == pytest.approx([0.01], rel=0.05)
    assert findings(user).endswith("dBFS, learnt")
    curves = user.cards["denoise"].noise.plot.curves
    assert np.median(curves.noise) == pytest.approx(-40, abs=1)
    assert curves.signal.max() > curves.noise.max() + 25
    user.form.editors["reduction"].slider.setFocus()
    user.press("Home", "PgUp", "PgUp", "Right", "Left")
    user.set(method="Plain")
    user.run()
    assert user.cards["denoise"].noise.plot.reduction.decibels(0) == 12
    sample = hiss[span.start : span.stop]
    expected = denoise(hiss, RATE, method="plain", noise=sample, reduction=12).audio
    assert user.audio[:, 0] == pytest.approx(expected, abs=1e-6)
    assert "learnt noise at -40" in user.window.takes.record.text()
    assert "reduction 12 dB" in user.window.takes.record.text()
    user.click(user.cards["denoise"].noise.automatic)
    user.click(user.form.editors["reduction"].auto)
    assert settings(user) == Denoise(method="plain")
    assert user.form.editors["reduction"].amount.text() == "Full"
    user.press("Ctrl+U")
    assert settings(user) == user.document.current.steps[0]


@pytest.mark.parametrize(
    ("start", "stop", "words"), [(0.1, 0.4, "digital silence"), (0.6, 0.63, "too short")]
)
def test_a_selection_with_nothing_to_learn_gets_a_message(user, hiss, start, stop, words):
    user.drag(start, stop)
    user.press("Ctrl+Shift+N")
    user.wait()
    assert words in user.message
    assert settings(user).noise is None


def test_a_level_and_a_profile_take_each_others_place_under_a_preview(user, hiss):
    user.set(method="Plain")
    user.click(user.form.advanced)
    sigma = user.form.editors["sigma"]
    user.click(sigma.manual)
    user.drag(0.55, 0.95)
    user.run("preview")
    user.press("Ctrl+Shift+N")
    user.wait()
    assert user.document.preview.steps[0].noise is not None
    assert not sigma.manual.isChecked()
    user.click(sigma.manual)
    user.type(sigma.numbers[0], "-30")
    user.wait()
    assert (user.document.preview.steps[0].noise, user.cards["denoise"].noise.value()) == (
        None,
        None,
    )
    assert user.cards["denoise"].noise.plot.curves.noise == pytest.approx(-30)


def test_a_presets_levels_and_reduction_are_held_exactly(user, clipped):
    for wanted in (
        Declip(levels=((-0.4, None), (-0.2, 0.3))),
        Declip(levels=((-0.4, 0.4),) * 3),
        Denoise(reduction=62.5),
    ):
        user.workspace.plan.adopt((wanted,))
        user.wait()
        assert settings(user) == wanted


def test_the_panel_fits_and_scrolls_to_advanced(user, card, clipped):
    for task, plot in (("Declip", card.levels.plot), ("Denoise", user.cards["denoise"].noise.plot)):
        user.set(task=task, method="Social")
        if user.window.panel.column.rest.isChecked():
            user.click(user.window.panel.column.rest)
        user.wait()
        bar = user.cards[task.lower()].body.verticalScrollBar()
        assert (plot.isVisible(), bar.maximum(), user.window.height()) == (True, 0, 700)
    user.click(user.form.advanced)
    user.until(
        lambda: bar.value() > 0 and not user.form.editors["wiener"].visibleRegion().isEmpty()
    )

"""The Denoise card's plots and sliders, and the speech network in the window."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from PySide6.QtCore import QPointF
from PySide6.QtTest import QTest

from spare_engine import denoise
from spare_engine.steps.noise import kind
from tests.gui.user import LEFT
from tests.signals import RATE, melody, noisy, voice

CLEAN = melody(4)
STARTING = (CLEAN + noisy(0 * CLEAN, 0.05) * np.repeat([0.1, 1], 2 * RATE)).astype("float32")


@pytest.fixture
def user(launch):
    return launch(None, "draft")


@pytest.fixture
def card(user):
    user.open(STARTING)
    user.set(task="Denoise")
    user.wait()
    return user.cards["denoise"]


@pytest.fixture
def talk(user, monkeypatch):
    """Made-up syllables, which the detector is made to take for speech."""
    find = kind.detect_noise
    monkeypatch.setattr(
        kind, "detect_noise", lambda *given: replace(find(*given), speech=(range(2 * RATE),))
    )
    signal = noisy(voice(2), 0.03).astype("float32")
    user.open(signal)
    user.set(task="Denoise")
    return signal


def test_the_floor_is_drawn_over_time(user, card):
    seconds, decibels = card.noise.envelope.floor.getData()
    assert_allclose(np.interp([1, 3], seconds, decibels), [-46, -26], atol=2.5)
    user.click(user.form.advanced)
    user.click(user.form.editors["sigma"].manual)
    user.type(user.form.editors["sigma"].numbers[0], "-30")
    user.wait()
    assert_allclose(card.noise.envelope.floor.getData()[1], -30)


def test_the_automatic_reduction_is_a_number_that_can_be_taken_over(user, card):
    editor = user.form.editors["reduction"]
    assert (editor.amount.text(), editor.slider.value(), editor.value()) == ("28 dB", 28, None)
    editor.slider.setFocus()
    user.press("Left")
    assert (editor.amount.text(), editor.auto.isChecked(), editor.value()) == ("27 dB", False, 27)
    user.click(editor.auto)
    user.set(method="Plain")
    assert (editor.amount.text(), editor.value()) == ("Full", None)


def test_the_curve_and_the_sensitivity_reach_the_engine(user, card):
    plot, editors = card.noise.plot, user.form.editors
    first = plot.reduction.pixel(1)
    last = QPointF(first.x(), plot.reduction.y(10)).toPoint()
    QTest.mousePress(plot.viewport(), LEFT, pos=first.toPoint())
    QTest.mouseMove(plot.viewport(), last)
    QTest.mouseRelease(plot.viewport(), LEFT, pos=last)
    plot.setFocus()
    user.press("Right", "Up", "Up")
    curve = editors["reduction_curve"].value()
    assert dict(curve) == {50: 0, 150: pytest.approx(-18, abs=1), 500: -2, 1500: 0}
    editors["sensitivity"].slider.setFocus()
    user.press("PgUp")
    user.run()
    expected = denoise(STARTING, RATE, reduction_curve=curve, sensitivity=60, quality="draft").audio
    assert_allclose(user.audio[:, 0], expected, atol=1e-6)
    assert "with a reduction curve, sensitivity 60" in user.window.takes.record.text()
    QTest.mouseDClick(plot.viewport(), LEFT, pos=last)
    assert editors["reduction_curve"].value() is None


def test_music_is_named_and_compared_without_the_network(user, card):
    assert user.form.editors["content"].box.currentText() == "Auto (music)"
    user.run("compare")
    assert user.names[1:] == ["Plain denoise", "Social denoise", "Fusion denoise"]


def test_speech_is_named_and_compared_with_the_network(user, talk):
    assert user.form.editors["content"].box.currentText() == "Auto (speech)"
    assert user.form.editors["reduction"].amount.text() == "24 dB"
    user.run("compare")
    assert user.names[1:] == ["Plain denoise", "Social denoise", "Network denoise"]
    user.pick(len(user.names) - 1)
    assert_allclose(user.audio[:, 0], denoise(talk, RATE, content="speech").audio, atol=1e-6)


@pytest.mark.parametrize("method", ["Fusion", "Network"])
def test_inside_has_both_gain_maps(user, talk, method):
    user.set(method=method)
    user.press("Ctrl+4")
    user.wait()
    tab = user.window.stage.page("Inside")
    if method == "Fusion":
        user.click(tab.mapped)
        user.wait()
    assert (tab.maps.isVisible(), tab.slider.isVisible()) == (True, False)
    levels = tab.maps.recording.image.image
    for plot in (tab.maps.pew, tab.maps.network):
        gains = plot.image.image
        assert gains[levels > -15].mean() > 0.85
        assert gains[:, -20:].mean() < 0.25
    QTest.mouseMove(plot.viewport(), plot.area.center().toPoint())
    user.set(method="Plain")
    if method == "Fusion":
        user.click(tab.mapped)
    user.wait()
    assert (tab.maps.isVisible(), tab.columns[0].isVisible()) == (False, True)

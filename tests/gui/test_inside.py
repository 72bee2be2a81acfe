"""The Inside tab."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PySide6.QtTest import QTest

from tests.gui.user import LEFT
from tests.signals import RATE, stereo, tones


def enter(user):
    user.press("Ctrl+4")
    user.wait()
    return user.window.stage.page("Inside")


@pytest.mark.parametrize("model", ["Analysis", "Synthesis"])
@pytest.mark.parametrize("damage", ["Clip to a target SDR", "Add white noise"])
def test_step_and_scrub_through_plain_beside_social(user, damage, model):
    user.open(tones())
    user.degrade(damage, 8)
    user.set(model=model)
    tab = enter(user)
    user.click(tab.both)
    QTest.mouseClick(tab.picker.viewport(), LEFT, pos=user.point(tab.picker, 0.6))
    user.wait()
    plain, social = tab.columns
    assert plain.title.text().startswith(f"Plain {model.lower()}: 1 of")
    assert social.title.text().endswith("trying tonal")
    assert plain.trace.start + 256 == pytest.approx(0.6 * RATE, abs=200)

    said = []
    for _ in range(4):
        said.append(plain.text.text().split(":")[0])
        user.click(tab.buttons["Step"])
    assert said == ["Project", "Shrink", "Check", "Project"]
    assert "the largest 2 of 513" in plain.text.text()
    assert_array_equal(plain.signal.curves["estimate"].yData, plain.trace.steps[1].estimate)
    assert (len(plain.signal.levels), plain.signal.distance is None) == (
        (2, True) if "Clip" in damage else (0, False)
    )
    assert set(plain.convergence.curves) == {"residual", "threshold", "error"}

    QTest.mouseClick(
        social.convergence.viewport(), LEFT, pos=social.convergence.area.center().toPoint()
    )
    longest = max(len(column.trace.steps) for column in tab.columns)
    assert social.step.number == pytest.approx(longest / 2, rel=0.05)
    tab.slider.setValue(tab.slider.maximum())
    assert all("stops here" in column.text.text() for column in tab.columns)
    user.window.grab()


def test_play_runs_to_the_end(user, clipped):
    user.set(method="Plain")
    tab = enter(user)
    column = tab.columns[0]
    assert "error" not in column.convergence.curves  # There is no original.
    tab.slider.setValue(tab.slider.maximum() - 15)
    user.click(tab.buttons["Play"])
    user.until(lambda: not tab.buttons["Play"].isChecked())
    assert column.step is column.trace.steps[-1]


def test_it_moves_on_to_the_nearest_clipping_in_any_channel(user):
    signal = 0.3 * stereo(2)
    signal[12000:12400, 1] = np.clip(8 * signal[12000:12400, 1], -0.5, 0.5)
    user.open(signal)
    tab = enter(user)
    assert tab.place.text().startswith("The frame at 0:01.5")
    assert ", channel R." in tab.place.text()
    user.choose(user.window.stage.channel, "Show L")
    user.wait()
    assert "not clipped" in tab.message.text()


def test_block_thresholding_is_explained(user):
    user.open(tones())
    user.set(task="Denoise", method="Block")
    tab = enter(user)
    assert "Only Plain and Social run" in tab.message.text()
    assert not tab.slider.isEnabled()


def test_large_text_still_fits_a_projector(user, clipped):
    tab = enter(user)
    user.click(tab.both)
    small = tab.columns[0].text.fontMetrics().height()
    user.press("Ctrl+L")
    user.wait()
    assert tab.columns[0].text.fontMetrics().height() > 1.3 * small
    assert (user.window.width(), user.window.height()) == (1366, 700)

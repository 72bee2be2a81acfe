"""The Declip card and the marks, where no level describes the clipping."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from spare_engine import declip
from spare_engine.steps.clipping import classification
from tests.engine.steps.clipping.test_sample_mask import CLIPPED, RATE, high_passed
from tests.gui.test_diagnosis import orange
from tests.gui.test_presets import check_remake
from tests.gui.test_projects import reopen
from tests.gui.test_views import pixels

SIGNAL = high_passed(CLIPPED).astype("float32")


@pytest.fixture
def card(user):
    user.open(SIGNAL, rate=RATE)
    user.set(task="Declip", method="Plain")
    return user.cards["declip"]


def test_the_card_names_the_filter_and_the_waveform_marks_the_samples(user, card):
    assert card.found.text().endswith("%, then low-cut near 80 Hz")
    assert (card.sensitivity.slider.isVisible(), card.levels.plot.isVisible()) == (True, False)
    assert orange(user.waveform) > 500
    user.run()
    assert_array_equal(user.audio[:, 0], declip(SIGNAL, RATE, method="plain").audio)
    assert pixels(user.waveform, user.workspace.theme.rebuilt) > 1000


def test_the_sensitivity_moves_the_marks_and_reaches_the_engine(user, card):
    usual = user.workspace.marks.count.clipped
    card.sensitivity.slider.setFocus()
    user.press("Home")
    user.wait()
    assert 0 < user.workspace.marks.count.clipped < 0.95 * usual
    user.run()
    assert_array_equal(user.audio[:, 0], declip(SIGNAL, RATE, method="plain", sensitivity=0).audio)
    assert "--sensitivity" in check_remake(user)


def test_the_filter_and_the_level_can_be_overruled(user, card):
    user.click(user.form.advanced)
    low_cut = user.form.editors["low_cut"]
    assert low_cut.numbers[0].value() == pytest.approx(80, abs=3)
    user.click(low_cut.manual)
    user.type(low_cut.numbers[0], "40")
    user.wait()
    assert card.found.text().endswith("low-cut near 40 Hz")
    user.click(card.levels.manual)
    user.wait()
    assert (low_cut.manual.isChecked(), card.levels.plot.isVisible()) == (False, True)


def test_a_project_keeps_the_marks_and_the_filter(user, card):
    before = user.document.current.found["declip"]
    user.press("Ctrl+S")
    user.choose_file(user.folder / "work.spare")
    reopen(user, user.folder / "work.spare")
    after = user.document.current.found["declip"]
    assert after is not before
    assert after.channels[0].low_cut == before.channels[0].low_cut
    assert_array_equal(after.marks(SIGNAL[:, None], 0), before.marks(SIGNAL[:, None], 0))


def test_a_long_recording_gets_its_other_marks_in_the_background(user, monkeypatch):
    monkeypatch.setattr(classification, "_MOST_BLOCKS", 0)
    user.open(np.tile(SIGNAL, 2), rate=RATE)
    sampled, whole = user.document.current.found["declip"], user.workspace.marks.count
    assert (sampled.whole, whole.whole) == (False, True)
    assert sampled.clipped == pytest.approx(whole.clipped, rel=0.3)
    assert "about" not in user.cards["declip"].found.text()

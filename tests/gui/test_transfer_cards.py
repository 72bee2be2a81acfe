"""The cards for rumble and for misaligned channels."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from spare_engine import repair
from tests.engine.steps.alignment.test_align import MONO, late
from tests.engine.steps.reverb.test_dereverb import in_room
from tests.engine.steps.rumble.test_derumble import MUSIC, RATE, SPEECH, rumbling, thumped
from tests.gui.test_presets import check_remake
from tests.gui.test_projects import reopen
from tests.signals import melody

pytestmark = pytest.mark.draft


def test_the_cutoff_is_found_shown_and_set(user):
    signal = rumbling(MUSIC).astype("float32")
    user.open(signal, rate=RATE)
    card, found = user.cards["derumble"], repair(signal, RATE, steps=["derumble"])
    assert "derumble" in user.ticked
    assert card.found.text().startswith(f"Rumble under {found.cutoff:g} Hz")
    assert card.cutoff.box.value() == found.cutoff
    user.tick("derumble")
    user.click(card.cutoff.manual)
    user.type(card.cutoff.box, "33")
    assert card.found.text() == "All under 33 Hz"
    user.run()
    assert_array_equal(user.audio[:, 0], repair(signal, RATE, steps=["derumble"], cutoff=33).audio)
    check_remake(user)


@pytest.mark.parametrize(
    ("task", "signal", "words"),
    [
        ("derumble", thumped(SPEECH), "3 thumps of air"),
        (
            "align",
            np.column_stack([MONO, -late(MONO, 2.5)]),
            "R is reversed in polarity and 2.5 samples late",
        ),
    ],
)
def test_a_finding_is_named_mended_and_kept_in_a_project(user, launch, task, signal, words):
    user.open(signal.astype("float32"), rate=RATE)
    assert user.cards[task].found.text() == words
    user.tick(task)
    user.run()
    expected = repair(signal.astype("float32"), RATE, steps=[task]).audio
    assert_array_equal(user.audio.squeeze(), expected)
    user.press("Ctrl+S")
    user.choose_file(user.folder / "work.spare")
    again = reopen(launch(), user.folder / "work.spare")
    assert again.cards[task].found.text() == words
    assert_array_equal(again.audio.squeeze(), expected)


def test_a_dead_channel_is_offered_with_its_remedy(user):
    user.open(np.column_stack([0 * MONO, MONO]).astype("float32"), rate=RATE)
    card = user.unfold("align")
    assert (card.found.text(), card.possible.isVisible()) == ("L is dead", True)
    assert card.form.editors["copy"].box.currentText() == "Auto (right)"
    user.tick("align")
    user.run()
    assert_array_equal(user.audio, np.column_stack([MONO, MONO]).astype("float32"))


def test_dereverb_is_offered_for_a_room(user):
    user.open(in_room(0.7)[0], rate=16000)
    card = user.cards["dereverb"]
    assert card.found.text().startswith("Reverberation time: about 0.")
    assert (card.possible.isVisible(), card.tick.isChecked()) == (True, False)
    user.tick("dereverb")
    assert card.warning.isHidden()
    user.run()
    check_remake(user)


def test_dereverb_warns_on_music(user):
    user.open(melody(2, 16000), rate=16000)
    user.tick("dereverb")
    assert user.cards["dereverb"].warning.isVisible()

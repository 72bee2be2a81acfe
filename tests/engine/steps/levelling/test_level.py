"""Voices come to one loudness, the pauses do not swell, and nothing is done unasked."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from spare_engine import repair
from spare_engine.metering import analyse_loudness, loudness_powers, measure
from spare_engine.monitor import UNWATCHED
from tests.signals import interview, melody, noisy

RATE = 16000


def voices(audio):
    """The loudness of each turn, in mono."""
    mono = audio.reshape(len(audio), -1).mean(axis=1, keepdims=True)
    return [measure(turn[: 3 * RATE], RATE, ["1"]).lufs for turn in np.split(mono, 4)]


@pytest.mark.parametrize("bleed", [0, 0.03, 0.18])
def test_each_microphone_is_brought_to_the_louder(bleed):
    audio = interview(RATE, bleed=bleed)
    result = repair(audio, RATE, steps=["level"])
    assert result.spread == pytest.approx(20, abs=2)
    assert np.ptp(voices(result.audio)) < 2
    assert_allclose(result.audio[: 3 * RATE, 0], audio[: 3 * RATE, 0], rtol=0.1)


def test_in_one_channel_it_holds_in_the_pauses_and_the_amount_is_a_share_of_the_decibels():
    audio = interview(RATE).sum(axis=1)
    whole, half = (repair(audio, RATE, steps=["level"], amount=n).audio for n in (100, 50))
    assert np.ptp(voices(whole)) < 2
    assert np.ptp(voices(half)) == pytest.approx(10, abs=1.5)
    gains = 20 * np.log10(whole / audio)
    assert gains[round(3.3 * RATE)] == pytest.approx(gains[2 * RATE], abs=1)
    assert gains[round(7.3 * RATE)] == pytest.approx(gains[6 * RATE], abs=1)
    assert gains[8 * RATE] < 2  # It is down before the loud voice is back.


def test_it_is_offered_for_uneven_voices_alone_and_never_taken():
    uneven = interview(RATE)
    result = repair(uneven, RATE)
    assert "level" in result.possible
    assert_array_equal(result.audio, uneven)
    assert "level" not in repair(interview(RATE, (0, -3)), RATE).possible
    music = noisy(melody(8, RATE) * np.repeat([1, 0.1], 4 * RATE), 1e-5)
    assert "level" not in repair(music, RATE).possible


@pytest.mark.parametrize("audio", [np.zeros(40000), np.ones(5), np.zeros((0, 2))])
def test_what_has_no_voice_stays(audio):
    assert_array_equal(repair(audio, RATE, steps=["level"]).audio, audio)


def test_the_quick_powers_are_those_of_the_meter():
    audio = noisy(np.zeros((5 * 48000, 2)), 0.1)
    wanted = analyse_loudness(audio, 48000, ["L", "R"], UNWATCHED).powers
    assert_allclose(loudness_powers(audio, 48000, UNWATCHED).sum(axis=0), wanted, rtol=0.01)

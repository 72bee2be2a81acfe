"""Noise that passes is found under speech and treated there, and the pauses keep an even tone."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.signal import butter, sosfilt

from spare_engine import denoise, repair
from spare_engine.steps.finding import Verdict
from spare_engine.steps.kinds import KINDS
from spare_engine.steps.noise.detection import detect_noise
from tests.signals import gain, melody, noisy, voice

RATE = 16000
KIND = KINDS["denoise"]
WORDS = 0.5 * voice(8, RATE) * (abs(np.arange(8 * RATE) / RATE - 5.5) > 0.5)
CLEAN = noisy(WORDS, 1e-4)


def gust(start, stop, level=0.2, seed=1):
    wind = sosfilt(butter(2, (60, 400), "band", fs=RATE, output="sos"), noisy(0 * CLEAN, 1, seed))
    gate = np.pad(np.hanning(round((stop - start) * RATE)), (round(start * RATE), len(CLEAN)))
    return level * wind / wind.std() * gate[: len(CLEAN)]


def test_a_gust_in_an_interview_is_named_and_treated_there_alone():
    damaged = CLEAN + gust(2, 3.5)
    found = detect_noise(damaged[:, None], RATE)
    (place,) = found.bursts
    assert (place.span.start / RATE, place.span.stop / RATE) == pytest.approx((2, 3.5), abs=0.35)
    assert KIND.describe(found) == "1 passing noise under the speech"
    result = repair(damaged, RATE)
    assert gain(CLEAN, damaged, result.audio) > 6
    assert_array_equal(result.audio[4 * RATE :], damaged[4 * RATE :])
    assert not detect_noise(CLEAN[:, None], RATE).bursts


def test_a_wide_effect_or_music_beside_it_makes_it_only_possible():
    wide = np.column_stack([CLEAN + gust(2, 3.5, seed=seed) for seed in (1, 2)])
    assert KIND.verdict(detect_noise(wide, RATE)) is Verdict.POSSIBLE
    play = np.concatenate([CLEAN + gust(2, 3.5), CLEAN, 0.3 * melody(8, RATE)])
    assert KIND.verdict(detect_noise(play[:, None], RATE)) is Verdict.POSSIBLE


def levels_in_the_pause(audio):
    return 20 * np.log10(audio[round(5.2 * RATE) : round(5.6 * RATE)].reshape(4, -1).std(axis=1))


def test_a_pause_keeps_an_even_tone_until_the_reduction_is_complete():
    steady = noisy(WORDS, 0.01)
    for audio in (steady, steady + gust(5, 6, 0.03)):
        assert levels_in_the_pause(denoise(audio, RATE).audio) == pytest.approx(-40 - 24, abs=3)
    assert levels_in_the_pause(denoise(steady, RATE, reduction=60).audio).max() < -75

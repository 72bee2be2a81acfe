"""Room tone has the level, the colour and the image of the pauses, and never repeats."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal

from spare_engine import InputError, repair
from tests.signals import interview

RATE = 16000
_WHITE = np.random.default_rng(1).standard_normal((16 * RATE, 2)) @ [[1, 0.8], [0, 0.6]]
ROOM = 0.002 * signal.lfilter([1], [1, -0.8], _WHITE, axis=0)
AUDIO = interview(RATE, (0, 0)) + ROOM
SPAN = (4 * RATE, 10 * RATE)


def filled(audio=AUDIO, **options):
    return repair(audio, RATE, steps=["room_tone"], span=SPAN, **options).audio


def spectrum(sound):
    return 10 * np.log10(signal.welch(sound, nperseg=32, axis=0)[1][1:])


def test_it_is_the_sound_of_the_pauses_and_the_rest_stays():
    result = filled()
    tone = result[SPAN[0] + 200 : SPAN[1] - 200]
    assert_allclose(spectrum(tone), spectrum(ROOM), atol=0.8)
    assert np.corrcoef(tone.T)[0, 1] == pytest.approx(0.8, abs=0.04)
    assert np.ptp(tone[: 5 * RATE, 0].reshape(20, -1).std(axis=1)) < 0.25 * tone.std()
    likeness = signal.correlate(tone[:, 0], tone[:, 0])[len(tone) + 100 :]
    assert np.abs(likeness).max() < 0.05 * np.sum(tone[:, 0] ** 2)
    assert_array_equal(np.delete(result, slice(*SPAN), 0), np.delete(AUDIO, slice(*SPAN), 0))
    assert_array_equal(filled(threads=1), result)


def test_a_sample_takes_the_place_of_the_pauses():
    sample = 0.01 * np.random.default_rng(2).standard_normal((2 * RATE, 2))
    assert filled(noise=sample)[slice(*SPAN)].std() == pytest.approx(0.01, rel=0.05)


def test_digital_silence_is_no_pause():
    gated = AUDIO.copy()
    gated[: 2 * RATE] = gated[slice(*SPAN)] = 0
    assert filled(gated)[slice(*SPAN)].std() == pytest.approx(ROOM.std(), rel=0.1)
    with pytest.raises(InputError, match="Give a sample of the room"):
        filled(0 * AUDIO)

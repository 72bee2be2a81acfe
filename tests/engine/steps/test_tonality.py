import numpy as np
import pytest
from scipy.signal import lfilter

from spare_engine.steps.tonality import tonality
from tests.signals import RATE, melody, noisy, voice


def of(signal):
    return tonality(signal[:, None], 0, RATE, range(len(signal)))


@pytest.mark.parametrize("pole", [0, 0.99])
def test_noise_of_any_colour_has_none(pole):
    assert of(lfilter([1], [1, -pole], noisy(np.zeros(3 * RATE), 1))) == pytest.approx(0, abs=0.3)


@pytest.mark.parametrize("make", [melody, voice])
def test_notes_and_voices_have_it_even_in_noise(make):
    assert of(noisy(make(3), 0.03)) > 2

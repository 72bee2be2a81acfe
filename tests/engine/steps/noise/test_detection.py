import numpy as np
import pytest
from scipy.signal import resample_poly

from spare_engine.steps.noise.detection import detect_noise
from tests.signals import RATE, noisy, stereo, tones


def estimate_sigma(signal, rate):
    return detect_noise(signal, rate).sigma


@pytest.mark.parametrize("rate", [8000, 44100, 192000])
def test_sigma_of_each_channel(rate):
    signal = noisy(stereo(2, rate), np.array([0.1, 0.003]))
    assert estimate_sigma(signal, rate) == pytest.approx((0.1, 0.003), rel=0.06)


def test_digital_silence_does_not_drag_sigma_down():
    signal = np.pad(noisy(tones(2), 0.02), 5 * RATE)
    assert estimate_sigma(signal[:, None], RATE) == pytest.approx([0.02], rel=0.1)


def test_a_band_that_an_encoder_emptied_does_not_drag_sigma_down():
    signal = resample_poly(noisy(tones(2), 0.02), 3, 2, window=("kaiser", 12))
    assert estimate_sigma(signal[:, None], 12000) == pytest.approx([0.02], rel=0.1)

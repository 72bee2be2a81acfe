import numpy as np
import pytest

from spare_engine.study.degrade import add_noise, level_for_sdr, sigma_for_snr
from spare_engine.study.metrics import sdr
from tests import signals


@pytest.mark.parametrize("target", [0.5, 5, 20, 60])
def test_clipping_reaches_the_sdr(target):
    clean = signals.stereo()
    level = level_for_sdr(clean, target)
    assert signals.sdr(clean, clean.clip(-level, level)) == pytest.approx(target, abs=0.01)


def test_noise_reaches_the_snr():
    clean = signals.stereo(4)
    hissing = add_noise(clean, sigma_for_snr(clean, 12), np.random.default_rng(0))
    assert signals.sdr(clean, hissing) == pytest.approx(12, abs=0.1)


def test_sdr():
    clean = signals.stereo()
    assert sdr(clean, 0.9 * clean) == pytest.approx(20)
    assert sdr(clean, clean) == np.inf

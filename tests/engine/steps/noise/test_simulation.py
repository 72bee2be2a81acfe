import pytest

from spare_engine.monitor import UNWATCHED
from spare_engine.steps.noise.simulation import DEGRADATIONS
from tests.signals import RATE, sdr, stereo


def test_noise_reaches_the_snr():
    clean = stereo(4)
    degrader = DEGRADATIONS[0].prepare(clean, RATE, 12, 0, UNWATCHED)
    hissing = degrader.apply(clean)
    assert sdr(clean, hissing) == pytest.approx(12, abs=0.1)
    assert degrader.damage.sigma == pytest.approx((hissing - clean).std(axis=0), rel=0.02)

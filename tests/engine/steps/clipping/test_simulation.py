import pytest

from spare_engine.steps.clipping.simulation import level_for_sdr
from tests.signals import sdr, stereo


@pytest.mark.parametrize("target", [0.5, 5, 20, 60])
def test_clipping_reaches_the_sdr(target):
    clean = stereo()
    level = level_for_sdr(clean, target)
    assert sdr(clean, clean.clip(-level, level)) == pytest.approx(target, abs=0.01)

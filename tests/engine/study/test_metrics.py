import numpy as np
import pytest

from spare_engine.study.metrics import sdr
from tests.signals import stereo


def test_sdr():
    clean = stereo()
    assert sdr(clean, 0.9 * clean) == pytest.approx(20)
    assert sdr(clean, clean) == np.inf

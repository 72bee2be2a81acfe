import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from spare_engine import denoise
from spare_engine.methods.block_thresholding import _THRESHOLDS, block_gains
from tests.signals import RATE, gain, noisy, stereo


def gains_of_one_macroblock(energy):
    candidates = []
    for length, thresholds in _THRESHOLDS.items():
        for width, threshold in zip((16, 8, 4, 2, 1), thresholds, strict=True):
            risk, gains, size = 0, np.zeros((8, 16)), length * width
            for frame, bin in itertools.product(range(0, 8, length), range(0, 16, width)):
                block = np.s_[frame : frame + length, bin : bin + width]
                mean = energy[block].mean()
                gains[block] = max(1 - threshold / mean, 0)
                kept = (threshold**2 * size - 2 * threshold * (size - 2)) / mean
                risk += size + (kept if mean >= threshold else size * (mean - 2))
            candidates.append((risk, gains))
    return min(candidates, key=lambda candidate: candidate[0])[1]


def test_each_macroblock_takes_the_size_of_lowest_risk():
    energy = np.random.default_rng(0).exponential(size=(16, 48))
    energy[:, 5] += 30  # A tone,
    energy[10:12, 16:32] += 8  # a click,
    energy[:8, 32:] *= 4  # and a wash.
    gains = block_gains(energy.astype(np.float32))
    for frame, bin in itertools.product((0, 8), (0, 16, 32)):
        macroblock = np.s_[frame : frame + 8, bin : bin + 16]
        assert_allclose(gains[macroblock], gains_of_one_macroblock(energy[macroblock]), atol=1e-5)
    assert gains[:, 5].min() > 0.85
    assert not gains[:, [4, 6]].any()


def test_it_denoises_at_any_thread_count():
    clean = stereo(2)
    hissing = noisy(clean, 0.1)
    one, many = (denoise(hissing, RATE, method="block", threads=n).audio for n in (1, 3))
    assert_array_equal(one, many)
    assert gain(clean, hissing, one) > 9


@pytest.mark.parametrize("length", [1, 100, 3713, 3841])
def test_short_and_silent_inputs(length):
    assert np.isfinite(denoise(stereo()[:length], RATE, method="block", sigma=0.1).audio).all()
    assert not denoise(np.zeros(length), RATE, method="block", sigma=0.1).audio.any()

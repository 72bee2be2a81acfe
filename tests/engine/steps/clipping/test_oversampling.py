"""Clipping is found and mended alike, whatever rate it was resampled to."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.signal import resample_poly

from spare_engine import declip
from spare_engine.monitor import UNWATCHED
from spare_engine.steps.bandwidth import Ratio
from spare_engine.steps.clipping.detection import completed, detect_clipping
from spare_engine.steps.clipping.overloads import Runs
from tests.signals import gain, melody, noisy

RATE = 16000
CLEAN = noisy(melody(1.5, RATE), 1e-3)


def at(rate):
    return (resample_poly(one, rate, RATE) for one in (CLEAN, CLEAN.clip(-0.4, 0.4)))


@pytest.mark.parametrize("rate", [88200, 384000])
def test_it_is_mended_at_the_rate_that_it_had(rate):
    clean, damaged = at(rate)
    found = detect_clipping(damaged[:, None], rate)
    assert found.channels[0].sample_mask.ratio.of(rate) == RATE
    assert found.share == pytest.approx(np.mean(np.abs(CLEAN) > 0.4), rel=0.3)
    assert gain(clean, damaged, declip(damaged, rate, quality="draft").audio) > 12


def test_marks_that_are_made_later_are_the_same():
    audio = list(at(96000))[1][:, None]
    found = detect_clipping(audio, 96000)
    (own,) = found.channels
    mask = replace(own.sample_mask, runs=Runs(), whole=False)
    later = completed(
        audio, 96000, replace(found, channels=(replace(own, sample_mask=mask),)), UNWATCHED
    )
    assert_array_equal(later.marks(audio, 0), found.marks(audio, 0))


def test_each_frame_is_marked_as_the_nearest_sample_is():
    sides = np.random.default_rng(0).integers(-1, 2, 300).astype(np.int8)
    raised, frames = Runs.of([(0, sides)]).raised(Ratio(147, 320), 650), np.arange(650)
    assert_array_equal(raised.at(frames), sides[(2 * frames * 147 + 320) // 640])

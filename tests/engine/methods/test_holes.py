import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import butter, periodogram, sosfilt

from spare_engine import declick
from spare_engine.methods.holes import fill_gap
from spare_engine.methods.janssen import interpolate_gap
from spare_engine.monitor import UNWATCHED
from tests.signals import RATE, noisy

TIME = np.arange(9 * RATE) / RATE
RUSH = sosfilt(butter(1, 800, fs=RATE, output="sos"), noisy(0 * TIME, 0.2))
SOUND = RUSH + 0.1 * np.sin(2 * np.pi * 700 * TIME)


def octaves(signal):
    hertz, power = periodogram(signal, RATE, "hann")
    return [
        10 * np.log10(power[(hertz >= f) & (hertz < 2 * f)].sum()) for f in (250, 500, 1000, 2000)
    ]


@pytest.mark.parametrize("seconds", [0.2, 0.6, 2])
def test_the_middle_of_a_long_gap_has_the_level_of_its_sides(seconds):
    """It lies across the border of two pieces."""
    start, count = round(2.9 * RATE), round(seconds * RATE)
    holed = SOUND.copy()
    holed[start : start + count] = 0
    restored = declick(holed, RATE, gaps=[(start, start + count)]).audio
    middle = slice(start + count // 4, start + 3 * count // 4)
    assert_allclose(octaves(restored[middle]), octaves(SOUND[middle]), atol=3)
    assert_array_equal(
        np.delete(restored, np.s_[start : start + count]),
        np.delete(SOUND, np.s_[start : start + count]),
    )
    assert_array_equal(
        restored, declick(holed, RATE, gaps=[(start, start + count)], threads=1).audio
    )


def test_a_short_gap_gets_no_noise():
    gap = range(RATE, RATE + round(0.08 * RATE))
    how = (SOUND, gap, RATE, "standard")
    assert_array_equal(fill_gap(*how, 1, UNWATCHED), interpolate_gap(*how, UNWATCHED))


def test_the_noise_is_as_wide_as_the_sound_around_it():
    unrelated = np.column_stack([RUSH, RUSH[::-1]])
    for pair, wanted in ((RUSH[:, None] * [1, 0.5], 1), (unrelated, 0)):
        filled = declick(pair, RATE, gaps=[(RATE, 2 * RATE)]).audio[RATE : 2 * RATE]
        assert np.corrcoef(filled.T)[0, 1] == pytest.approx(wanted, abs=0.15)


@pytest.mark.parametrize("gap", [(0, RATE), (8 * RATE, 9 * RATE)])
def test_a_gap_at_an_end_is_filled_from_its_one_side(gap):
    filled = declick(RUSH, RATE, gaps=[gap]).audio[slice(*gap)]
    assert filled.std() == pytest.approx(RUSH.std(), rel=0.25)

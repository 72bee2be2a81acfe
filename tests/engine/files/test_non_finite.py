import numpy as np
import pytest
from numpy.testing import assert_array_equal

from spare_engine.files.non_finite import fill_missing, filled
from tests.signals import noisy, sdr, stereo


def damaged(signal, *gaps):
    copy = signal.copy()
    for gap in gaps:
        copy[gap] = np.nan
    return copy


def test_finite_audio_is_not_even_copied():
    signal = stereo()
    assert filled(signal) is signal
    parts = np.split(signal, [5, 3000])
    assert all(a is b for a, b in zip(parts, fill_missing(parts), strict=True))


@pytest.mark.parametrize(
    ("gap", "decibels"),
    [
        (np.s_[0], 30),
        (np.s_[-1], 30),
        (np.s_[3000], 40),
        (np.s_[2020:2080], 35),
        (np.s_[5::20], 35),
    ],
)
def test_gaps_are_rebuilt_and_the_rest_is_untouched(gap, decibels):
    clean = noisy(stereo(), 1e-4).astype(np.float32)
    signal = damaged(clean, gap)
    mended = filled(signal)
    assert sdr(clean[gap], mended[gap]) > decibels
    known = np.isfinite(signal)
    assert mended[known].tobytes() == clean[known].tobytes()
    assert not known[gap].any()


@pytest.mark.parametrize("size", [7, 700, 2048, 5000])
def test_the_size_of_the_chunks_changes_nothing(size):
    signal = damaged(stereo(2), np.s_[3, 0], np.s_[4000:4200], np.s_[12000, 1], np.s_[-9:])
    parts = np.split(signal, range(size, len(signal), size))
    assert_array_equal(np.vstack(list(fill_missing(parts))), filled(signal))


def test_a_flat_top_stays_flat_and_stays_the_peak():
    clipped = stereo()[:, :1].clip(-0.3, 0.3)
    top = np.flatnonzero(np.convolve(clipped[:, 0] == 0.3, [1, 1, 1], "same") == 3)[::9]
    assert len(top) > 20
    assert_array_equal(filled(damaged(clipped, top)), clipped)
    clipped[::37] = np.inf
    assert np.abs(filled(clipped)).max() == 0.3


def test_a_long_gap_fades_to_silence_without_a_step():
    clean = np.sin(np.arange(12000) / 20)[:, None]
    mended = filled(damaged(clean, np.s_[2000:9000]))
    assert not mended[2256:8744].any()
    assert np.abs(np.diff(mended[:, 0])).max() < 0.06


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ([np.nan] * 3, [0, 0, 0]),
        ([0.5, np.nan, -np.inf, 0.125], [0.5, 0.375, 0.25, 0.125]),
        ([1e308, np.nan, -1e308], [1e308, 0, -1e308]),
    ],
)
def test_too_little_for_a_model_gets_a_straight_line(given, expected):
    assert filled(np.array(given)[:, None])[:, 0].tolist() == expected


def test_a_signalling_nan_is_filled_like_any_other():
    signal = np.full((3, 1), 0.5, np.float32)
    signal.view(np.uint32)[1] = 0x7F800001
    assert filled(signal)[1] == 0.5

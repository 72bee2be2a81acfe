"""Gain and fade, and the span and the channels that any step takes."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from spare_engine import InputError, declick, declip, repair
from spare_engine.steps.fade.step import Fade
from tests.signals import RATE, melody, stereo

ONES = np.ones((2 * RATE, 2), np.float32)
RAMP = RATE // 100


def test_a_gain_comes_and_goes_in_short_ramps_within_its_span():
    result = repair(ONES, RATE, steps=[("gain", {"span": (4000, 6000), "channels": [1], "db": -6})])
    left, right = result.audio.T
    assert (result.steps, result.audio.dtype) == (("gain",), np.float32)
    assert_array_equal([left, np.where(np.abs(np.arange(2 * RATE) - 4999.5) < 1000, 1, right)], 1)
    assert_allclose(right[4000 + RAMP : 6000 - RAMP], 10 ** (-6 / 20), rtol=1e-6)
    assert np.abs(np.diff(right)).max() < 0.01


def test_a_step_may_recur_and_needs_no_ramp_at_the_ends():
    result = repair(
        ONES, RATE, steps=["gain", ("gain", {"span": (0, 10**9)})], db=-20, quality="draft"
    )
    assert result.steps == ("gain", "gain")
    assert_allclose(result.audio, 0.01, rtol=1e-6)


def test_gain_upon_gain_stays_finite():
    assert np.isfinite(repair(ONES, RATE, steps=["gain"] * 15, db=60).audio).all()


@pytest.mark.parametrize(
    ("curve", "middle"),
    [("cosine", 0.5), ("linear", 0.5), ("equal-power", 0.5**0.5), ("exponential", 0.03065)],
)
def test_a_fade_runs_between_silence_and_the_full_level(curve, middle):
    options = {"span": (1000, 9000), "curve": curve}
    rising, falling = (
        repair(ONES, RATE, steps=[("fade", options | {"direction": way})]).audio[:, 0]
        for way in ("in", "out")
    )
    assert_allclose(rising[[999, 1000, 5000, 8999, 9000]], [1, 0, middle, 1, 1], atol=1e-3)
    assert np.all(np.diff(rising[1000:]) >= 0)
    assert_array_equal(falling[1000:9000], rising[1000:9000][::-1])


def test_a_fade_starts_out_as_suits_its_place():
    assert [Fade.suited_to(s, 100).direction for s in (range(9), range(60, 100))] == ["in", "out"]


def test_a_repair_keeps_to_its_span_and_channels_and_counts_only_there():
    signal = stereo(2).clip(-0.5, 0.5)
    whole, part = (
        declip(signal, RATE, quality="draft", **place)
        for place in ({}, {"span": (3000, 9000), "channels": 1})
    )
    inside = slice(3000 + RAMP, 9000 - RAMP)
    assert_array_equal(part.audio[inside, 1], whole.audio[inside, 1])
    changed = np.argwhere(part.audio != signal)
    assert (changed.min(axis=0) >= [3000, 1]).all() and changed[:, 0].max() < 9000
    assert part.clipped == np.sum(np.abs(signal[3000:9000, 1]) == 0.5)


def test_edits_of_one_gap_each_equal_one_edit_of_them_all():
    signal, gaps = melody(9), [(start, start + 50) for start in range(5000, 70_000, 9000)]
    one = declick(signal, RATE, gaps=gaps)
    many = repair(signal, RATE, steps=[("declick", {"gaps": [gap]}) for gap in gaps])
    assert_allclose(many.audio, one.audio, atol=1e-6)
    assert many.dropouts == one.dropouts == len(gaps)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"span": (5, 5)}, "span cannot be"),
        ({"span": (9, 2)}, "span cannot be"),
        ({"span": (-1, 2)}, "span cannot be"),
        ({"span": (0.5, 2)}, "span cannot be"),
        ({"span": 7}, "span cannot be"),
        ({"span": (16000, 16001)}, "none of the recording's 16,000 frames"),
        ({"channels": []}, "channels cannot be"),
        ({"channels": "L"}, "channels cannot be"),
        ({"channels": [True]}, "channels cannot be"),
        ({"channels": [2]}, "no channel 2"),
        ({"db": float("nan")}, "Give -120 to 60 dB"),
        ({"db": 61}, "Give -120 to 60 dB"),
        ({"db": "6"}, "Give -120 to 60 dB"),
        ({"curve": "linear"}, "curve does not apply to gain"),
    ],
)
def test_a_wrong_place_or_amount_names_its_remedy(options, words):
    with pytest.raises(InputError, match=words):
        repair(ONES, RATE, steps=[("gain", options)])

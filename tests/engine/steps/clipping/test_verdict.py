"""Clipping is sure or only possible, and has a place."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import signal as dsp

from spare_engine import declip, repair
from spare_engine.monitor import UNWATCHED
from spare_engine.steps.clipping.detection import completed, detect_clipping
from spare_engine.steps.clipping.options import Declip
from spare_engine.steps.finding import Verdict
from spare_engine.steps.kinds import KINDS
from tests.signals import gain, melody, noisy, tones

RATE = 16000
KIND = KINDS["declip"]
LONG = noisy(np.concatenate([melody(2, RATE, seed) for seed in range(60)]), 1e-4)
PART = slice(70 * RATE, 76 * RATE)
TIME = np.arange(2 * RATE) / RATE


def low_cut(signal):
    return dsp.sosfilt(dsp.butter(2, 80, "high", fs=RATE, output="sos"), signal)


def briefly(distort):
    damaged = LONG.copy()
    damaged[PART] = distort(LONG[PART])
    return damaged


def clipped(signal):
    return signal.clip(-0.3, 0.3)


def seconds_of(region):
    return region.span.start / RATE, region.span.stop / RATE


@pytest.mark.parametrize(
    ("distort", "after", "least"),
    [
        pytest.param(clipped, np.copy, 10, id="flat"),
        pytest.param(clipped, low_cut, 10, id="behind a low-cut"),
        pytest.param(lambda x: 0.3 * np.tanh(x / 0.3), np.copy, 3, id="saturated"),
    ],
)
def test_brief_clipping_under_the_peak_is_mended_there_alone(distort, after, least):
    clean, damaged = after(LONG), np.column_stack([after(LONG), after(briefly(distort))])
    found = detect_clipping(damaged, RATE)
    (region,) = found.regions
    assert (KIND.verdict(found), region.channels) == (Verdict.SURE, (1,))
    assert seconds_of(region) == pytest.approx((70, 76), abs=1.2)
    restored = declip(damaged, RATE, quality="draft").audio
    assert gain(clean[PART], damaged[PART, 1], restored[PART, 1]) > least
    restored[region.span.start : region.span.stop, 1] = damaged[region.span, 1]
    assert_array_equal(restored, damaged)


def test_clipping_all_through_is_not_cut_short():
    found = detect_clipping(low_cut(clipped(LONG))[:, None], RATE)
    assert [region.span for region in found.regions] == [range(len(LONG))]


def test_counting_all_the_marks_keeps_the_verdict_and_the_place():
    damaged = LONG[: 80 * RATE].copy()
    damaged[: 45 * RATE] = clipped(damaged[: 45 * RATE])
    audio = low_cut(damaged)[:, None]
    sampled = detect_clipping(audio, RATE)
    whole = completed(audio, RATE, sampled, UNWATCHED)
    assert (sampled.whole, whole.whole, whole.regions) == (False, True, sampled.regions)
    assert seconds_of(*whole.regions) == pytest.approx((0, 45), abs=1.2)


def mastered():
    dense = sum(tones(2, RATE, seed) for seed in range(4))
    level = np.quantile(np.abs(dense), 0.998)
    return (dense / level).clip(-1, 1)


def chiptune():
    squares = sum(0.2 * np.sign(np.sin(2 * np.pi * hertz * TIME)) for hertz in (110.3, 277.1))
    return squares + 0.2 * np.round(4 * np.sin(2 * np.pi * 82.4 * TIME)) / 4


@pytest.mark.parametrize(
    "signal",
    [
        pytest.param(mastered(), id="a loud master"),
        pytest.param(noisy(np.zeros(2 * RATE), 0.3).clip(-0.5, 0.5), id="applause"),
    ],
)
def test_flat_tops_that_may_be_meant_are_offered_and_mended_on_request(signal):
    result = repair(signal, RATE, quality="draft")
    assert "declip" in result.possible
    assert "declip" not in result.steps
    assert np.abs(declip(signal, RATE, quality="draft").audio).max() > np.abs(signal).max()


def test_chiptune_is_not_sure():
    assert KIND.verdict(detect_clipping(chiptune()[:, None], RATE)) < Verdict.SURE


def test_a_doubtful_channel_is_left_out_beside_a_sure_one():
    found = detect_clipping(np.column_stack([mastered(), clipped(tones(2, RATE))]), RATE)
    assert (found.doubtful, found.levels) == (False, ((None, None), (-0.3, 0.3)))
    assert {region.channels for region in found.regions} == {(1,)}


def test_given_levels_are_sure_and_hold_everywhere():
    for signal in (mastered(), briefly(clipped)):
        audio, step = signal[:, None], Declip(levels=0.25)
        for known in (None, detect_clipping(audio, RATE)):
            found = KIND.detect(audio, RATE, step, UNWATCHED, known)
            assert (found.doubtful, found.regions) == (False, ())

"""Clicks and dropouts are sure or only possible, and have a place."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from spare_engine import declick
from spare_engine.monitor import UNWATCHED
from spare_engine.steps.clicks.detection import completed, detect_clicks
from spare_engine.steps.clicks.events import Fault
from spare_engine.steps.finding import Verdict
from spare_engine.steps.kinds import KINDS
from tests.signals import gain, melody, noisy, tones

RATE = 16000
KIND = KINDS["declick"]
LONG = noisy(np.tile(melody(5, RATE), 24), 1e-3)
SHORT = noisy(tones(3, RATE), 1e-3)


def clicked(signal, start, stop, per_second=10, size=0.15):
    generator, damaged = np.random.default_rng(0), signal.copy()
    shape = size * np.cos(1.9 * np.arange(8)) * np.exp(-np.arange(8) / 3)
    count = round(per_second * (stop - start))
    for place in generator.integers(start * RATE, stop * RATE - 8, count):
        damaged[place : place + 8] += shape * generator.uniform(0.5, 1.5)
    return damaged


def found_in(signal, **options):
    return detect_clicks(signal[:, None], RATE, **options)


def seconds_of(region):
    return region.span.start / RATE, region.span.stop / RATE


def test_brief_clicks_are_mended_there_alone():
    damaged = np.column_stack([LONG, clicked(LONG, 70, 74)])
    found = detect_clicks(damaged, RATE)
    (region,) = found.regions
    assert (KIND.verdict(found), region.channels) == (Verdict.SURE, (1,))
    assert seconds_of(region) == pytest.approx((70, 74), abs=0.5)
    restored = declick(damaged, RATE).audio
    assert gain(LONG, damaged[:, 1], restored[:, 1]) > 15
    restored[region.span.start : region.span.stop, 1] = damaged[region.span, 1]
    assert_array_equal(restored, damaged)


def test_clicks_all_through_are_not_cut_short():
    found = found_in(clicked(LONG, 0, 120, per_second=2))
    assert (KIND.verdict(found), *map(seconds_of, found.regions)) == (Verdict.SURE, (0, 120))


def test_counting_all_the_clicks_keeps_the_place():
    audio = clicked(LONG, 20, 60)[:, None]
    sampled = detect_clicks(audio, RATE)
    whole = completed(audio, RATE, sampled, UNWATCHED)
    assert (sampled.whole, whole.whole, whole.regions) == (False, True, sampled.regions)
    assert seconds_of(*whole.regions) == pytest.approx((20, 60), abs=1.2)


FIRE = clicked(noisy(np.zeros(3 * RATE), 0.01), 0, 3, size=0.5)


def test_ticks_in_sound_that_is_all_noise_are_offered_and_mended_on_request():
    assert KIND.verdict(found_in(FIRE)) is Verdict.POSSIBLE
    assert np.abs(declick(FIRE, RATE).audio).max() < 0.5 * np.abs(FIRE).max()
    assert KIND.verdict(found_in(FIRE, sensitivity=50)) is Verdict.SURE


@pytest.mark.parametrize("hertz", [55, 110])
def test_the_edges_of_a_sawtooth_are_not_sure(hertz):
    saw = 0.3 * (hertz * np.arange(len(SHORT)) / RATE % 1)
    assert KIND.verdict(found_in(0.3 * SHORT + saw)) < Verdict.SURE


def test_a_gate_is_only_offered_but_a_lost_buffer_is_sure():
    frames = np.arange(len(SHORT))
    assert KIND.verdict(found_in(SHORT * (frames % 2000 < 1400))) is Verdict.POSSIBLE
    lost = found_in(SHORT * (abs(frames - RATE) > 80))
    assert KIND.verdict(lost) is Verdict.SURE
    assert seconds_of(*lost.regions) == pytest.approx((0.945, 1.055), abs=0.001)


def test_a_few_equal_samples_in_quiet_sound_are_no_dropout():
    quiet = np.round(60 * SHORT)
    quiet[9000:9006] = 10
    assert found_in(quiet / 32768).counts[Fault.DROPOUT] == 0


def test_unreadable_frames_are_sure_and_never_cut_off():
    gap, shape = range(100, 400), (len(LONG), 1)
    for found in (found_in(FIRE), found_in(clicked(LONG, 70, 74)), found_in(LONG, sensitivity=50)):
        both = KIND.with_gaps(found, [gap], shape, RATE)
        assert KIND.verdict(both, gap) is Verdict.SURE
        assert both.counts[Fault.CLICK] == (0 if found.doubtful else found.counts[Fault.CLICK])

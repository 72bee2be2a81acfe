"""A pop's ringing goes with its crack, and a click can be put back."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import resample_poly

from spare_engine import InputError, declick
from spare_engine.monitor import UNWATCHED
from spare_engine.steps.clicks.detection import detect_clicks
from spare_engine.steps.clicks.pops import rings_in
from spare_engine.steps.clicks.ranking import by_size
from tests.engine.steps.clicks.test_declick import CLEAN, PLACES, RATE, clicked
from tests.signals import gain, melody, noisy

TIME = np.arange(RATE // 5) / RATE


def popped(clean, places, hertz=60, decay=0.02):
    damaged, chance = clean.copy(), np.random.default_rng(0)
    for place in places:
        crack = 0.5 * chance.standard_normal(len(TIME)) * np.exp(-TIME / 5e-4)
        ring = 0.7 * np.exp(-TIME / decay) * np.cos(2 * np.pi * hertz * TIME)
        damaged[place : place + len(TIME)] += crack + ring
    return damaged


@pytest.mark.parametrize(("hertz", "decay", "rate"), [(30, 0.03, RATE), (110, 0.006, 96000)])
def test_the_crack_and_the_ringing_go_also_across_pieces(hertz, decay, rate):
    clean = noisy(0.3 * melody(6, RATE), 1e-3)
    damaged = popped(clean, [17000, 3 * RATE - 1100, 70000], hertz, decay)
    clean, damaged = (resample_poly(one, rate, RATE) for one in (clean, damaged))
    restored = declick(damaged, rate).audio
    assert gain(clean, damaged, restored) > 17
    assert_array_equal(restored[:rate], damaged[:rate])


def test_the_ring_that_is_fitted_is_the_one_that_was_added():
    damaged = popped(CLEAN / 3, [16000])
    mended = damaged.copy()
    mended[16000:16050] = np.linspace(damaged[15999], damaged[16050], 50)
    (ring,) = rings_in(damaged, mended, np.array([[16000, 16050]]), RATE)
    found = abs(ring.amplitude), ring.pole.imag / 2 / np.pi, -1 / ring.pole.real
    assert_allclose(found, (0.7, 60, 0.02), rtol=0.1)


def test_a_click_on_a_held_bass_note_takes_none_of_it():
    clean = 0.2 * CLEAN + 0.2 * np.sin(2 * np.pi * 55 * np.arange(len(CLEAN)) / RATE)
    damaged = clicked(clean)
    assert np.count_nonzero(declick(damaged, RATE).audio != damaged) < 30 * len(PLACES)


def test_a_click_that_is_put_back_stays_and_is_not_counted():
    damaged, place = clicked(), PLACES[3]
    whole, result = declick(damaged, RATE), declick(damaged, RATE, put_back=[place + 1])
    assert result.clicks == len(PLACES) - 1
    assert_array_equal(result.audio[place - 99 : place + 99], damaged[place - 99 : place + 99])
    assert_allclose(result.audio[place + 999 :], whole.audio[place + 999 :], atol=1e-3)
    with pytest.raises(InputError, match="Give a frame in each click"):
        declick(damaged, RATE, put_back=[-1])


def test_clicks_are_listed_by_size_and_once_for_both_channels():
    audio = np.column_stack([CLEAN, CLEAN])
    for place, sizes in ((5000, (0.3, 0)), (12000, (0.5, 0.9)), (20000, (0, 0.6))):
        audio[place] += sizes
    rows = by_size(audio, detect_clicks(audio, RATE, 50).events, UNWATCHED)
    assert [row.channels for row in rows] == [(0, 1), (1,), (0,)]
    assert_allclose([row.size for row in rows], [0.9, 0.6, 0.3], rtol=0.05)
    assert 12000 in rows[0].span

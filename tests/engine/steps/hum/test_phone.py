"""A phone's bursts are found by their frames, and subtracted where they are."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import signal

from spare_engine import dehum, repair
from spare_engine.monitor import UNWATCHED
from spare_engine.steps.hum.phone import FRAME_HZ, detect_phone
from tests.signals import gain, noisy, voice


def buzz(rate, *, clock=1.0, idle=True):
    """From 2 to 5 s of 8."""
    time = np.arange(8 * 4 * rate) / (4 * rate)
    frames = time * FRAME_HZ * clock + 0.37
    on = (frames % 1 < 1 / 8) & ((frames.astype(int) % 26 != 7) | (not idle))
    pulses = signal.resample_poly(on * (abs(time - 3.5) < 1.5) * 1.0, 1, 4)
    return 0.3 * signal.lfilter(*signal.butter(1, 300, "high", fs=rate), pulses)


def talk(rate):
    return noisy(0.5 * voice(8, rate), 1e-4)


@pytest.mark.parametrize(("rate", "clock"), [(16000, 1), (44100, 1.0001)])
def test_one_press_subtracts_them_and_leaves_the_rest(rate, clock):
    clean = talk(rate)
    damaged = clean + buzz(rate, clock=clock)
    result = repair(damaged, rate)
    assert result.steps == ("dehum",)
    assert gain(clean, damaged, result.audio) > 20
    assert_array_equal(result.audio[7 * rate :], damaged[7 * rate :])
    assert_array_equal(dehum(damaged, rate, phone=False).audio[: rate // 2], damaged[: rate // 2])


def test_only_its_channel_has_it_and_a_note_of_that_pitch_is_none():
    clean = talk(16000)
    (place,) = detect_phone(np.column_stack([clean, clean + buzz(16000)]), 16000, UNWATCHED)
    assert place.channels == (1,)
    assert 0.9 < place.span.start / 16000 <= 2
    assert 5 <= place.span.stop / 16000 < 6.5
    assert not detect_phone((clean + buzz(16000, idle=False))[:, None], 16000, UNWATCHED)

"""A room is offered and lessened, and dry speech stays."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import fftconvolve, lfilter

from spare_engine import dereverb, repair
from spare_engine.methods.wpe import DELAY, late_reverberation
from tests.signals import gain, melody, noisy, sdr, voice

RATE = 16000
_BEAT = np.arange(8 * RATE) / RATE % 1
_HISS = np.diff(noisy(np.zeros(8 * RATE + 1), 0.01))
# Three vowels and a sibilant in each second.
DRY = (
    0.3 * voice(8, RATE) * (_BEAT < 0.75)
    + _HISS * np.sin(np.pi * ((_BEAT - 0.76) / 0.14).clip(0, 1)) ** 2
)


def in_room(seconds, seed=0):
    """With all of the room, and with its first 50 ms."""
    time = np.arange(RATE) / RATE
    tail = np.random.default_rng(seed).standard_normal(RATE) * 10 ** (-3 * time / seconds)
    response = (time == 0) + 1.2 * tail / np.linalg.norm(tail)
    return [fftconvolve(DRY, one)[: len(DRY)] for one in (response, response[: RATE // 20])]


def test_wpe_finds_the_echo_of_another_channel():
    chance = np.random.default_rng(0)
    sizes = np.repeat(chance.lognormal(0, 1.5, (2, 300, 3)), 10, axis=1)
    direct = (sizes * chance.standard_normal((2, 3000, 6)).view(complex)).astype(np.complex64)
    echo = lfilter([0] * (DELAY + 2) + [0.6j], [1], direct[0], axis=0)
    observed = np.array([direct[0], direct[1] + echo], np.complex64)
    late = late_reverberation(observed)
    assert np.linalg.norm(late[1] - echo) < 0.1 * np.linalg.norm(echo)
    assert np.linalg.norm(late[0]) < 0.1 * np.linalg.norm(direct[0])


def test_a_room_is_offered_with_its_time_and_lessened_by_the_amount():
    heard, early = in_room(0.7)
    offered = repair(heard, RATE)
    assert "dereverb" in offered.possible
    assert "dereverb" not in offered.steps
    whole, half = (dereverb(heard, RATE, amount=amount) for amount in (100, 50))
    assert gain(early, heard, whole.audio) > 3
    assert whole.reverberation == pytest.approx(0.7, rel=0.35)
    assert_allclose(half.audio, (heard + whole.audio) / 2, atol=1e-7)


def test_a_second_microphone_helps_and_the_level_plays_no_part():
    (heard, early), (other, _) = in_room(0.7), in_room(0.7, seed=1)
    alone = dereverb(heard, RATE).audio
    both = dereverb(np.column_stack([heard, other]), RATE).audio
    assert sdr(early, both[:, 0]) > sdr(early, alone)
    assert sdr(alone, 1e9 * dereverb(1e-9 * heard, RATE).audio) > 40


@pytest.mark.parametrize("audio", [DRY, DRY[:3], DRY[:0], 0 * DRY[:9000]], ids=range(4))
def test_what_has_no_room_stays_bit_for_bit(audio):
    assert_array_equal(dereverb(audio, RATE).audio, audio)


def test_it_is_not_offered_for_music():
    assert "dereverb" not in repair(melody(4, RATE), RATE).possible

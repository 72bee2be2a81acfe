"""Rumble, DC and thumps go, and the lowest notes stay."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import butter, sosfilt

from spare_engine import InputError, repair
from spare_engine.steps.rumble.filters import low_part
from tests.signals import gain, melody, noisy, sdr, voice

RATE = 16000
TIME = np.arange(6 * RATE) / RATE
MUSIC = 0.4 * melody(6, RATE)
SPEECH = 0.4 * noisy(voice(6, RATE), 1e-4)
STARTS = (RATE, 3 * RATE, 9 * RATE // 2)


def rumbling(signal, decibels=0):
    noise = np.random.default_rng(0).standard_normal(len(signal))
    noise = sosfilt(butter(3, (7, 20), "band", fs=RATE, output="sos"), noise)
    return signal + noise * signal.std() / noise.std() * 10 ** (decibels / 20)


def thumped(signal):
    time, damaged = TIME[: RATE // 8], signal.copy()
    thump = time * np.exp(-time / 0.012) * np.sin(2 * np.pi * 45 * time)
    for start in STARTS:
        damaged[start : start + len(time)] += 0.5 * thump / thump.max()
    return damaged


def derumble(signal, **options):
    return repair(signal, RATE, steps=["derumble"], **options)


def if_sure(signal):
    result = repair(signal, RATE, quality="draft")
    return "derumble" in result.steps, "derumble" in result.possible


def test_one_press_takes_rumble_out_of_its_channel_alone():
    damaged = np.column_stack([MUSIC, rumbling(MUSIC)])
    result = repair(damaged, RATE, quality="draft")
    assert result.steps == ("derumble",)
    assert gain(MUSIC, damaged[:, 1], result.audio[:, 1]) > 25
    assert_array_equal(result.audio[:, 0], MUSIC)


def test_the_cutoff_stays_under_an_organs_lowest_note():
    pedal = np.sin(2 * np.pi * 41 * TIME)
    result = derumble(rumbling(MUSIC + 0.1 * pedal))
    assert 18 < result.cutoff < 34
    assert 2 * np.mean(result.audio * pedal) == pytest.approx(0.1, rel=0.06)


@pytest.mark.parametrize(
    "low",
    [
        0.2 * np.sin(2 * np.pi * 32.7 * TIME),
        0.6 * np.exp(-(TIME % 0.5) / 0.08) * np.sin(2 * np.pi * 45 * (TIME % 0.5)),
        thumped(0 * TIME),
    ],
    ids=["organ", "bass drum", "three beats"],
)
def test_the_bass_of_music_is_no_rumble(low):
    assert_array_equal(derumble(MUSIC + low).audio, MUSIC + low)


def test_faint_rumble_and_drift_are_only_offered_and_a_cutoff_takes_an_offset():
    assert if_sure(rumbling(MUSIC, -12)) == (False, True)
    assert if_sure(MUSIC + 0.15 * np.sin(2 * np.pi * 4 * TIME)) == (False, True)
    assert if_sure(MUSIC + 0.1) == (False, False)
    assert sdr(MUSIC, derumble(MUSIC + 0.1, cutoff=5).audio) > 50


def test_thumps_go_only_where_they_are():
    damaged = thumped(SPEECH)
    result = derumble(damaged)
    assert (result.thumps, result.cutoff) == (3, None)
    assert gain(SPEECH, damaged, result.audio) > 15
    near = np.any([np.abs(TIME - start / RATE - 0.04) < 0.16 for start in STARTS], axis=0)
    assert_array_equal(result.audio[~near], damaged[~near])
    assert if_sure(damaged) == (True, False)
    left = derumble(damaged, thumps=False)
    assert_array_equal(left.audio, damaged)
    assert "set to leave those" in left.unmended[0]


def test_a_given_cutoff_is_a_high_pass_with_no_delay_across_pieces():
    signal = np.random.default_rng(0).standard_normal(12 * RATE)
    hertz = np.fft.rfftfreq(len(signal), 1 / RATE)
    expected = np.fft.irfft(np.fft.rfft(signal) * (1 - 1 / (1 + (hertz / 40) ** 10)))
    assert_allclose(derumble(signal, cutoff=40).audio[RATE:-RATE], expected[RATE:-RATE], atol=1e-6)
    assert_allclose(low_part(np.ones((1001, 1)), RATE, 5), 1)
    with pytest.raises(InputError, match=r"cut-off cannot be 2.*5 to 300 Hz"):
        derumble(signal, cutoff=2)


@pytest.mark.parametrize("scale", [1e-6, 30])
def test_the_gain_changes_no_finding(scale):
    for damaged in (rumbling(MUSIC), thumped(SPEECH)):
        usual, scaled = derumble(damaged), derumble((scale * damaged).astype("float32"))
        assert (scaled.cutoff, scaled.thumps) == (usual.cutoff, usual.thumps)

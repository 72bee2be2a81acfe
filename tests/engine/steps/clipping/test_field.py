"""Clipping as people bring it: found with no level given, and repaired."""

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose, assert_array_equal
from scipy.ndimage import minimum_filter1d, uniform_filter1d
from scipy.signal import resample_poly

from spare_engine import declip
from spare_engine.steps.clipping.detection import detect_clipping
from spare_engine.steps.clipping.kind import describe_clipping
from tests.signals import gain, noisy, sdr, tones

RATE = 22050
CLEAN = tones(1.5, RATE)
CLIPPED = CLEAN.clip(-0.4, 0.4)


def repaired(signal, rate=RATE, **options):
    return declip(signal, rate, quality="draft", **options)


def dithered(signal):
    generator = np.random.default_rng(0)
    return np.round(signal * 32768 + generator.triangular(-1, 0, 1, signal.shape)) / 32768


def wrapped(signal):
    return (signal + 1) % 2 - 1


def limited(signal):
    needed = minimum_filter1d(np.minimum(1, 1 / np.maximum(np.abs(signal), 1e-9)), 221)
    return np.round(signal * uniform_filter1d(needed, 221) * 32000) / 32768


@pytest.mark.parametrize("peak_db", [-0.07, -12])
def test_turned_down_and_dithered(peak_db):
    factor = 10 ** (peak_db / 20) / 0.4
    signal = dithered(CLIPPED * factor)
    result = repaired(signal)
    assert result.levels[0] == pytest.approx((-0.4 * factor, 0.4 * factor), rel=2e-3)
    assert result.clipped == pytest.approx(np.sum(CLEAN != CLIPPED), rel=0.005)
    at_full_scale = gain(CLEAN, CLIPPED, repaired(CLIPPED).audio)
    assert gain(CLEAN * factor, signal, result.audio) > 0.9 * at_full_scale > 20


@pytest.mark.parametrize("fraction", np.arange(0, 1, 0.125))
def test_dither_is_seen_wherever_the_top_lies_between_two_values(fraction):
    signal = dithered(tones(4, RATE).clip(-0.4, 0.4) * (9830 + fraction) / 32768 / 0.4)
    clipped = np.sum(np.abs(tones(4, RATE)) > 0.4)
    assert detect_clipping(signal[:, None], RATE).clipped == pytest.approx(clipped, rel=0.005)


@pytest.mark.parametrize("offset", [-0.4, 0.4])
def test_an_offset_is_not_clipping_and_hides_none(offset):
    assert detect_clipping(dithered(0.3 * CLEAN + offset)[:, None], RATE).clipped == 0
    result = repaired(0.3 * CLIPPED + offset)
    assert result.levels[0] == pytest.approx((offset - 0.12, offset + 0.12))
    assert result.clipped == np.sum(CLEAN != CLIPPED)
    assert gain(CLEAN, CLIPPED, (result.audio - offset) / 0.3) > 20


def test_one_side_with_an_offset():
    clean = CLEAN + 0.3
    result = repaired(clean.clip(None, 0.6))
    assert result.levels == ((None, 0.6),)
    assert gain(clean, clean.clip(None, 0.6), result.audio) > 20


@pytest.mark.parametrize("method", ["fusion", "plain"])
@pytest.mark.parametrize("levels", [(0.6, 0.25), (0.25, 0.6), (0.25, 1)], ids=str)
def test_two_takes_joined(levels, method):
    takes = [CLEAN.clip(-level, level) for level in levels]
    result = repaired(np.concatenate(takes), method=method)
    assert result.clipped == sum(np.sum(take != CLEAN) for take in takes)
    for take, restored in zip(takes, np.split(result.audio, 2), strict=True):
        assert_array_equal(restored[take == CLEAN], CLEAN[take == CLEAN])
        assert (take == CLEAN).all() or gain(CLEAN, take, restored) > 12


def test_resampled():
    clean, signal = (resample_poly(one, 160, 147) for one in (CLEAN, CLIPPED))
    result = repaired(signal, 24000)
    assert result.levels[0] == pytest.approx((-0.4, 0.4), abs=0.02)
    assert gain(clean, signal, result.audio) > 15
    assert describe_clipping(detect_clipping(signal[:, None], RATE)).endswith("no longer flat")


def test_through_mp3(tmp_path):
    soundfile.write(tmp_path / "a.mp3", CLIPPED, RATE, compression_level=0.6)
    signal = soundfile.read(tmp_path / "a.mp3")[0][: len(CLEAN)]
    assert np.mean(np.abs(signal) > 0.99 * np.abs(signal).max()) < 0.005
    assert gain(CLEAN, signal, repaired(signal).audio) > 10


def test_an_overdriven_microphone():
    signal = np.round(0.5 * CLEAN / (0.5**16 + CLEAN**16) ** (1 / 16) * 32768) / 32768
    signal = noisy(signal, 0.002)
    assert np.sum(np.abs(signal) == np.abs(signal).max()) <= 2
    assert gain(CLEAN, signal, repaired(signal).audio) > 8


@pytest.mark.parametrize("overload", [1.3, 3.5])
def test_wrapped_overloads_are_undone_exactly(overload):
    clean = CLEAN * overload
    result = repaired(wrapped(clean))
    assert result.clipped == np.sum(np.abs(clean) > 1)
    assert_allclose(result.audio, clean, atol=1e-9)
    assert describe_clipping(detect_clipping(wrapped(clean)[:, None], RATE)).endswith(
        "wrapped round"
    )


def test_overloads_that_stick_to_the_opposite_rail_are_clipped_on_their_true_side():
    clean = CLEAN * 1.8
    over = np.abs(clean) > 1
    restored = repaired(np.where(over, -np.sign(clean), clean)).audio
    assert (restored[over] * np.sign(clean[over]) >= 1).all()
    assert sdr(clean, restored) > 35


def test_clipped_hiss_is_not_taken_for_wrapped():
    signal = np.concatenate([CLEAN, np.diff(noisy(np.zeros(4000), 0.4))]).clip(-0.4, 0.4)
    found = detect_clipping(signal[:, None], RATE)
    assert (found.levels, found.channels[0].wraps) == (((-0.4, 0.4),), None)


TIME = np.arange(RATE) / RATE


@pytest.mark.parametrize(
    "make",
    [
        pytest.param(lambda: CLEAN, id="clean"),
        pytest.param(lambda: dithered(0.99 * np.sin(2 * np.pi * 50 * TIME)), id="sine"),
        pytest.param(lambda: np.sin(2 * np.pi * (50 + 2000 * TIME) * TIME), id="sweep"),
        pytest.param(lambda: wrapped(220.3 * TIME), id="sawtooth"),
        pytest.param(lambda: 0.5 * np.sign(wrapped(440.6 * TIME)), id="square"),
        pytest.param(lambda: np.where(wrapped(662 * TIME) > 0.6, 0.3, -0.3), id="pulse"),
        pytest.param(lambda: np.sin(628 * TIME) / 2 + np.sin(1884 * TIME) / 17, id="round square"),
        pytest.param(lambda: np.round(127.4 * wrapped(40 * TIME)) / 128, id="sawtooth of 8 bits"),
        pytest.param(lambda: np.random.default_rng(0).uniform(-1, 1, RATE), id="noise"),
        pytest.param(lambda: limited(4 * CLEAN), id="limited"),
        pytest.param(lambda: repaired(CLIPPED).audio, id="repaired"),
        pytest.param(lambda: repaired(CLIPPED, method="plain").audio, id="repaired by plain"),
        pytest.param(lambda: np.float32(3 * CLEAN), id="over full scale"),
    ],
)
def test_what_is_not_clipped_stays_as_it_is(make):
    signal = make()
    assert describe_clipping(detect_clipping(signal[:, None], RATE)) == "No clipping found"
    assert_array_equal(repaired(signal).audio, signal)


def test_most_samples_clipped():
    signal = CLEAN.clip(-0.06, 0.06)
    assert describe_clipping(detect_clipping(signal[:, None], RATE)).startswith(
        "Heavily clipped: 8"
    )
    assert gain(CLEAN, signal, repaired(signal).audio) > 8


def test_nan_is_reported_filled_in_and_not_spread():
    signal = CLIPPED.copy()
    signal[[100, 5000, 5001]] = np.nan, np.inf, -np.inf
    with pytest.warns(UserWarning, match="3 samples are NaN or infinite"):
        result = repaired(signal)
    whole = np.abs(signal) < 0.4
    assert (result.missing, result.levels) == (3, ((-0.4, 0.4),))
    assert_array_equal(result.audio[whole], signal[whole])
    assert gain(CLEAN, CLIPPED, result.audio) > 20

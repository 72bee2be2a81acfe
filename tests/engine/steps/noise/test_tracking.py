"""Noise whose level moves: fades, leaders, automatic gain, and a fan that starts."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from spare_engine import denoise
from spare_engine.edits.pieces import mend
from spare_engine.steps.hum.options import Dehum
from spare_engine.steps.kinds import diagnose
from spare_engine.steps.noise import tracking
from spare_engine.steps.noise.detection import detect_noise
from spare_engine.steps.noise.envelope import NoiseEnvelope, smoothed
from spare_engine.steps.noise.options import Denoise
from tests.engine.edits.rendering import run
from tests.signals import RATE, gain, melody, noisy, sdr

CLEAN = melody(8)
TIME = np.arange(len(CLEAN)) / RATE
HISS = noisy(0 * CLEAN, 0.05)
STARTING = np.clip((TIME - 4) / 0.2, 0.03, 1)
COMMON_GAINS = {
    "fade": np.minimum((8.01 - TIME) / 2, 1) ** 2,
    "leader": np.where(TIME < 1, 1e-3, 1),
    "automatic gain": 10 ** (0.4 * np.sin(2 * np.pi * TIME / 1.7)),
}


def floor_db(signal, seconds):
    noise = detect_noise(signal.reshape(len(signal), -1), RATE)
    return 20 * np.log10(noise.envelope.gains(np.array(seconds) * RATE) * noise.sigma)


@pytest.mark.parametrize("name", COMMON_GAINS)
def test_a_moving_level_costs_little(name):
    moving, steady = (
        COMMON_GAINS[name],
        gain(CLEAN, CLEAN + HISS, denoise(CLEAN + HISS, RATE).audio),
    )
    signal = moving * (CLEAN + HISS)
    assert gain(moving * CLEAN, signal, denoise(signal, RATE).audio) > max(steady - 1.5, 7)


def test_the_floor_is_followed_in_each_channel():
    other = melody(8, seed=1)[::-1] + HISS[::-1]
    found = floor_db(np.column_stack([CLEAN + STARTING * HISS, other]), [1, 3, 5, 7])
    assert_allclose(found[2:, 0], -26, atol=1.5)
    assert_allclose(found[:2, 0], -56.5, atol=5)
    assert_allclose(found[:, 1], -26, atol=1.5)


@pytest.mark.parametrize("method", ["fusion", "plain", "social", "block"])
@pytest.mark.parametrize("sample", [None, noisy(np.zeros(RATE), 0.05, 1)], ids=["blind", "sample"])
def test_a_noise_that_starts_goes_and_the_sound_before_it_stays(method, sample):
    signal, before, after = CLEAN + STARTING * HISS, TIME < 3.5, TIME > 4.5
    restored = denoise(signal, RATE, method=method, noise=sample).audio
    assert gain(CLEAN[after], signal[after], restored[after]) > 7
    assert gain(CLEAN[before], signal[before], restored[before]) > 0


def test_a_sample_from_the_quiet_part_serves_the_loud_part():
    signal, after = CLEAN + np.maximum(STARTING, 0.2) * HISS, TIME > 4.5
    restored = denoise(signal, RATE, noise=noisy(np.zeros(RATE), 0.01, 1)).audio
    assert gain(CLEAN[after], signal[after], restored[after]) > 7


def test_a_long_recording_is_followed_between_the_blocks_that_are_studied():
    clean = np.tile(CLEAN, 15)
    seconds = np.arange(0, 120, 10) + 5
    levels = np.where(np.arange(12) % 3, 0.01, 0.06)
    signal = clean + noisy(0 * clean, 1) * levels.repeat(10 * RATE)
    assert_allclose(floor_db(signal, seconds)[:, 0], 20 * np.log10(levels), atol=2)


@pytest.mark.parametrize("method", ["fusion", "block", "network"])
def test_a_span_is_that_part_of_the_whole(method):
    signal = (CLEAN + STARTING * HISS + 0.1)[:, None]
    whole, part, noise = [], [], detect_noise(signal, RATE)
    mend(signal, RATE, Denoise(method=method), noise, whole.append)
    mend(signal, RATE, Denoise(method=method), noise, part.append, span=range(30000, 35000))
    assert_array_equal(np.vstack(part), np.vstack(whole)[30000:35000])
    assert sdr(signal, np.vstack(whole)) < 30


def test_smoothing_keeps_a_step_and_bridges_what_was_not_seen():
    truth = np.where(np.arange(400) < 150, -20.0, 0)
    readings, evidence = noisy(truth, 0.8), np.full(400, 60.0)
    readings[250:280], evidence[250:280] = 15, 0.01
    away = np.abs(np.arange(400) - 150) > 3
    assert_allclose(smoothed(readings, evidence)[away], truth[away], atol=2.5)
    assert np.ptp(smoothed(noisy(np.zeros(400), 0.8), np.full(400, 60.0))) == 0


def test_gains_lie_between_the_frames_middles_and_hold_past_the_ends():
    envelope = NoiseEnvelope(10, np.array([[0, 20], [-20, -20]], np.float32))
    gains = envelope.gains(np.array([0, 7, 12, 99]))
    assert_allclose(gains, [[1, 0.1], [3.25, 0.1], [7.75, 0.1], [10, 0.1]])


def test_a_third_of_a_second_is_denoised_when_asked():
    clean, signal = CLEAN[: RATE // 3], (CLEAN + HISS)[: RATE // 3]
    assert gain(clean, signal, denoise(signal, RATE).audio) > 5


def test_a_span_of_a_long_recording_with_hum_costs_no_second_search(monkeypatch):
    clean, times = np.tile(CLEAN, 12), np.arange(12 * len(CLEAN)) / RATE
    signal = (noisy(clean, 0.03) + 0.1 * np.sin(2 * np.pi * 50 * times))[:, None]
    steps, span = (Dehum(), Denoise()), range(40 * RATE, 41 * RATE)
    known, heard, estimate_mask = (
        diagnose(signal, RATE, tasks=["dehum", "denoise"]),
        [],
        tracking.estimate_mask,
    )
    monkeypatch.setattr(
        tracking, "estimate_mask", lambda *given: heard.append(1) or estimate_mask(*given)
    )
    output, _ = run(signal, steps, span, known=known)
    assert gain(clean[span], signal[span, 0], output[:][:, 0]) > 12
    assert len(heard) == 4

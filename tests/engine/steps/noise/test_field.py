"""Noise as people bring it: coloured, humming, and never alone."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import correlate, lfilter, welch

from spare_engine import denoise
from spare_engine.steps.noise.detection import detect_noise, learn_noise
from spare_engine.steps.noise.whitening import Whitening
from tests.signals import RATE, gain, melody, noisy, sdr

CLEAN = melody(6)
TIME = np.arange(len(CLEAN)) / RATE
every_method = pytest.mark.parametrize("method", ["fusion", "plain", "social", "block"])


def rumble(seed=0):
    return lfilter([0.03], [1, -0.9], noisy(np.zeros(len(CLEAN)), 1, seed))


def hum(mains):
    return sum(0.05 / n * np.sin(2 * np.pi * mains * n * TIME + n) for n in (1, 2, 3))


def estimate_noise(audio, rate):
    return detect_noise(audio, rate).profile


@pytest.mark.parametrize("measure", [learn_noise, estimate_noise])
def test_the_spectrum_of_coloured_noise(measure):
    profile = measure((rumble() + (CLEAN if measure is estimate_noise else 0))[:, None], RATE)
    for low, high in ((30, 150), (400, 900), (2000, 3900)):
        band = (profile.frequencies > low) & (profile.frequencies < high)
        turn = np.exp(2j * np.pi * profile.frequencies[band] / RATE)
        ratio = profile.power[0, band] / (0.03 / np.abs(1 - 0.9 * turn)) ** 2
        assert ratio.mean() == pytest.approx(1, abs=0.3)


@every_method
def test_a_spectrum_does_better_than_one_sigma(method):
    signal = CLEAN + rumble()
    options = {"white": {"sigma": rumble().std()}, "blind": {}, "sample": {"noise": rumble(1)}}
    gains = {
        name: gain(CLEAN, signal, denoise(signal, RATE, method=method, **given).audio)
        for name, given in options.items()
    }
    assert min(gains["blind"], gains["sample"]) > max(gains["white"] + 2, 7)


@pytest.mark.parametrize("mains", [50, 60])
def test_hum_is_found_blind(mains):
    signal = noisy(CLEAN + hum(mains), 0.002)
    assert gain(CLEAN, signal, denoise(signal, RATE).audio) > 10


def test_whitening_and_colouring_undo_each_other_at_a_line_of_hum():
    signal = noisy(hum(60), 0.002)
    whitening = Whitening(learn_noise(signal[:, None], RATE), RATE, 512)
    again = whitening.colour(whitening.whiten(signal, 0), 0)
    assert sdr(signal[RATE:-RATE], again[RATE:-RATE]) > 20


@pytest.mark.parametrize("frequency", [100, 440, 1000])
def test_a_note_that_never_ends_is_not_noise(frequency):
    note = 0.3 * np.sin(2 * np.pi * frequency * TIME)
    assert sdr(note, denoise(noisy(note, 0.01), RATE).audio) > 38


def test_clean_sound_comes_through():
    assert sdr(CLEAN, denoise(CLEAN, RATE).audio) > 45


@every_method
def test_the_level_is_kept_and_nothing_is_delayed(method):
    restored = denoise(CLEAN + 0.3 * rumble(), RATE, method=method).audio
    assert restored @ CLEAN / (CLEAN @ CLEAN) == pytest.approx(1, abs=0.015)
    assert correlate(restored, CLEAN[50:-50], "valid").argmax() == 50


@every_method
@pytest.mark.parametrize("reduction", [0, 6, 12])
def test_the_reduction_is_what_the_noise_goes_down_by(method, reduction):
    restored = denoise(rumble(), RATE, noise=rumble(1), reduction=reduction, method=method).audio
    least = 0.95 if method == "fusion" else 0.7  # The others leave some noise of their own accord.
    assert least * reduction <= 20 * np.log10(rumble().std() / restored.std()) <= reduction + 0.1


def test_a_pause_does_not_warble():
    def kurtosis(signal):
        frames = np.lib.stride_tricks.sliding_window_view(signal, 256)[::128] * np.hanning(256)
        power = np.abs(np.fft.rfft(frames)[:, 2:-2]) ** 2
        return np.mean((power / power.mean(axis=0)) ** 2)

    pause = np.pad(CLEAN[: 2 * RATE], (0, 4 * RATE))
    residual = denoise(pause + rumble(), RATE, noise=rumble(1)).audio[3 * RATE :]
    assert kurtosis(residual) < 1.5 * kurtosis(rumble()[3 * RATE :])


def test_digital_silence_stays_and_hides_no_noise():
    signal = CLEAN + rumble()
    gapped = np.insert(signal, [0] * 3 * RATE + [2 * RATE] * RATE, 0)
    result = denoise(gapped, RATE)
    assert_array_equal(result.audio[gapped == 0], 0)
    assert result.sigma == pytest.approx([rumble().std()], rel=0.15)
    assert gain(CLEAN, signal, result.audio[gapped != 0]) > 7


def test_the_stereo_image_does_not_wander():
    clean = CLEAN[:, None] * [0.9, 0.3]
    restored = denoise(clean + np.column_stack([rumble(), rumble(1)]), RATE).audio
    windows = restored.reshape(-1, RATE // 2, 2)
    balance = np.sum(windows[..., 0] * windows[..., 1], 1) / np.sum(windows[..., 0] ** 2, 1)
    assert_allclose(balance, 1 / 3, atol=0.03)


def test_a_profile_serves_a_recording_of_another_rate():
    profile = learn_noise(rumble()[:, None], RATE)
    frequencies, density = welch(rumble(), RATE, nperseg=256, detrend=False)
    seen = profile.through(np.hanning(513)[:-1], 2 * RATE)[0]
    assert_allclose(seen[2:120] / RATE, density[2:120], rtol=0.15)
    assert seen[frequencies.size + 4 :].max() < 1e-4 * seen.max()

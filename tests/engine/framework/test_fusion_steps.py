"""Fusion's kernels against plain NumPy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import firwin, resample_poly

from spare_engine.framework.channel_groups import related_channels
from spare_engine.framework.nmf import Nmf
from spare_engine.framework.pca import Pca
from spare_engine.framework.periodogram import periodograms
from spare_engine.framework.polyphase import fir, resampled
from spare_engine.framework.stft import Stft, energies
from spare_engine.methods.fusion.priors import _pool, _shrink_towards
from tests.signals import noisy, tones


def random(*shape):
    return np.random.default_rng(0).standard_normal(shape, np.float32)


@pytest.mark.parametrize("overlap", [2, 4])
def test_the_stft_is_numpys_and_can_be_undone(overlap):
    signal, starts = random(2, 4000), np.arange(5, 3800, 128 // overlap)
    stft = Stft(128, overlap, starts, 2)
    coefficients = stft.analyse(signal)
    frames = signal[:, starts[:, None] + np.arange(128)] * stft.window
    assert_allclose(coefficients.view(np.complex64), np.fft.rfft(frames, norm="ortho"), atol=1e-5)
    assert energies(coefficients).mean() == pytest.approx(1, abs=0.05)
    again = np.zeros_like(signal)
    stft.synthesise(coefficients, again)
    assert_allclose(again[:, 133:3700], signal[:, 133:3700], atol=1e-5)


def test_low_rank_takes_lee_and_seungs_steps():
    magnitudes = np.abs(random(31, 700))
    model = Nmf(magnitudes, 8, np.random.default_rng(0))
    levels, spectra = model.levels.astype(float), model.spectra.astype(float)
    levels *= magnitudes / (levels @ spectra) @ spectra.T / spectra.sum(axis=1)
    spectra *= levels.T @ (magnitudes / (levels @ spectra)) / levels.sum(axis=0)[:, None]
    model.update(magnitudes)
    model.update(magnitudes)
    assert_allclose(model.fitted, levels @ spectra, rtol=1e-4)


@pytest.mark.parametrize("channels", [2, 3])
def test_axes_put_a_delayed_source_on_one_axis_and_can_be_undone(channels):
    source = random(4001)
    signal = np.array([source[1:], -0.5 * source[:-1], 0.2 * source[1:]])[:channels]
    coefficients = Stft(256, 2, np.arange(0, 3700, 128), channels).analyse(signal)
    turned, axes = coefficients.copy(), Pca(coefficients, 1)
    axes.rotate(turned)
    on_axes = energies(turned).sum(axis=(1, 2))
    assert on_axes[0] == pytest.approx(energies(coefficients).sum(), rel=1e-3)
    axes.rotate_back(turned)
    assert_allclose(turned, coefficients, atol=1e-5)


def test_the_low_rank_gain_pools_the_high_bins():
    pairs, noise = random(5, 2 * 34), np.float32(0.3)
    sizes, cells = np.abs(pairs.view(np.complex64)), np.empty((5, 13), np.float32)
    _pool(pairs, 10, cells)
    pooled = sizes[:, 10:].reshape(5, 3, 8).mean(axis=2)
    assert_allclose(cells, np.hstack([sizes[:, :10], pooled]), rtol=1e-5)
    model = 0.7 * cells.repeat([1] * 10 + [8] * 3, axis=1)
    power = model * (model + sizes) / 2
    expected = pairs.view(np.complex64) * (1 - 1.3 * noise / (power + noise))
    _shrink_towards(pairs, 0.7 * cells, 10, noise)
    assert_allclose(pairs.view(np.complex64), expected, atol=1e-5)


def test_channels_are_grouped_by_likeness():
    one, other = tones(seed=1), tones(seed=2)
    signal = np.column_stack([one, other, 0 * one, noisy(-one, 0.2), other])
    assert related_channels(signal) == [[0, 3], [1, 4], [2]]
    assert sorted(map(len, related_channels(np.tile(one[:, None], 10)))) == [2, 8]


@pytest.mark.parametrize(("up", "down"), [(1, 3), (3, 1), (147, 320), (320, 147), (2, 3)])
@pytest.mark.parametrize("shape", [(1,), (1000,), (777, 2)])
def test_the_polyphase_resampler_is_scipys(up, down, shape):
    signal, taps = random(*shape).astype(float), firwin(20 * max(up, down) + 1, 1 / max(up, down))
    wanted = resample_poly(signal, up, down, window=taps)
    assert_allclose(resampled(signal, up, down, taps), wanted, atol=1e-12)


def test_the_fir_filter_is_numpys():
    signal, weights = random(500).astype(float), np.arange(33.0)
    assert_allclose(fir(signal, weights), np.correlate(signal, weights), atol=1e-10)


def test_periodograms_are_numpys():
    frames, window = random(2, 9, 320), np.hanning(320)
    wanted = np.abs(np.fft.rfft(frames * window)[..., :100]) ** 2
    assert_allclose(periodograms(frames, window, 100), wanted, rtol=1e-3, atol=1e-3)

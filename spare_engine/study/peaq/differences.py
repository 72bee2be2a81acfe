"""What the ear notices in each frame, between a clean signal and another."""

from typing import NamedTuple

import numpy as np

from spare_engine.audio import Samples
from spare_engine.study.peaq import ear
from spare_engine.study.peaq.ear import BANDS, INTERNAL_NOISE, Smoother

SAMPLE_STEP = 2**-15  # The standard gives its thresholds for 16-bit samples.

_LOWEST_BIN, _HIGHEST_BIN = 347, 921  # Of a bandwidth that counts: 8.1 and 21.6 kHz.
_LAGS = 256
_LEAST_ENERGY = 8000 * SAMPLE_STEP**2  # In half a frame, for its harmonics to count.
_MASK = 10 ** (-np.maximum(3, 0.25 * ear.BAND_BARK * np.arange(BANDS)) / 10)
_NEAR = np.tri(BANDS, k=3) - np.tri(BANDS, k=-5)  # For each column, 3 bands under and 4 over it.
_STEP_POLYNOMIAL = (9.01033e-11, 5.05622e-6, -0.00102438, 0.0550197, -0.198719)


class Differences(NamedTuple):
    """Each is (frames, channels), or (frames,) for both ears together. NaN does not count."""

    clean_bandwidth: Samples
    other_bandwidth: Samples
    noise_to_mask: Samples
    worst_noise_to_mask: Samples
    modulation_change: Samples
    modulation_rise: Samples
    modulation_weight: Samples
    noise_loudness: Samples
    lesser_loudness: Samples
    harmonic_structure: Samples
    detection: Samples  # Its probability.
    steps: Samples  # Over the threshold of detection.


class Comparator:
    """Compares two signals, a block of frames at a time."""

    def __init__(self) -> None:
        self._ears = ear.Ear(), ear.Ear()
        self._levels, self._products, self._corrections = (
            (Smoother(0.05), Smoother(0.05)) for _ in range(3)
        )

    def compare(self, clean: Samples, other: Samples) -> Differences:
        """Both are (frames, channels, samples)."""
        spectra = ear.spectra(clean), ear.spectra(other)
        reference, reference_modulation, mean = self._ears[0].excite(spectra[0])
        test, modulation, _ = self._ears[1].excite(spectra[1])
        over_mask = ear.in_bands(spectra[0] - spectra[1]) / (_MASK * reference)
        change = modulation - reference_modulation
        halves = (np.square(one[..., ear.HOP :]).sum(axis=-1) for one in (clean, other))
        sounding = np.maximum(*halves) >= _LEAST_ENERGY
        return Differences(
            *_bandwidths(*spectra),
            over_mask.mean(axis=-1),
            over_mask.max(axis=-1),
            100 * np.mean(np.abs(change) / (1 + reference_modulation), axis=-1),
            100 * np.mean(np.maximum(change, -0.1 * change) / (0.01 + reference_modulation), -1),
            np.sum(mean / (mean + 100 * INTERNAL_NOISE**0.3), axis=-1),
            _noise_loudness(*self._adapted(reference, test), reference_modulation, modulation),
            np.minimum(ear.loudness(reference), ear.loudness(test)),
            np.where(sounding, _harmonic_structure(*spectra), np.nan),
            *_detection(reference, test),
        )

    def _adapted(self, reference: Samples, test: Samples) -> tuple[Samples, Samples]:
        """Without the slow differences of level and of tone, to which a listener gets used."""
        levels = self._levels[0](reference), self._levels[1](test)
        shared = np.sqrt(levels[0] * levels[1]).sum(axis=-1, keepdims=True)
        louder = (shared / levels[1].sum(axis=-1, keepdims=True)) ** 2
        reference, test = reference / np.maximum(louder, 1), test * np.minimum(louder, 1)
        ratio = self._products[0](test * reference) / self._products[1](reference**2)
        first, second = (
            smooth(np.minimum(own, 1) @ _NEAR / _NEAR.sum(axis=0))
            for smooth, own in zip(self._corrections, (ratio, 1 / ratio), strict=True)
        )
        return reference * first, test * second


def _bandwidths(reference: Samples, test: Samples) -> tuple[Samples, Samples]:
    """In bins: how far each stands out from the test signal's floor at the very top."""
    floor, counts = test[..., _HIGHEST_BIN:-1].max(axis=-1)[..., None], np.arange(_HIGHEST_BIN) + 1
    own = np.max(counts * (reference[..., :_HIGHEST_BIN] >= 10**0.5 * floor), axis=-1)
    within = (test[..., :_HIGHEST_BIN] >= 10**0.25 * floor) & (counts <= own[..., None])
    wide = np.where(own > _LOWEST_BIN, 1, np.nan)
    return wide * own, wide * np.max(counts * within, axis=-1)


def _noise_loudness(
    reference: Samples, test: Samples, reference_modulation: Samples, modulation: Samples
) -> Samples:
    """Of what was added, as far as the clean signal does not mask it."""
    reference_index, index = 0.15 * reference_modulation + 0.5, 0.15 * modulation + 0.5
    masking = reference_index * reference * np.exp(-1.5 * (test - reference) / reference)
    excess = np.maximum(index * test - reference_index * reference, 0) / (INTERNAL_NOISE + masking)
    return np.asarray(
        24 * np.mean((INTERNAL_NOISE / index) ** 0.23 * ((1 + excess) ** 0.23 - 1), -1)
    )


def _harmonic_structure(reference: Samples, test: Samples) -> Samples:
    """How regular the error is along the spectrum: the peak in its autocorrelation's spectrum."""
    low = slice(2 * _LAGS - 1)
    error = np.log((test[..., low] + 1e-30) / (reference[..., low] + 1e-30))
    whole, half = (np.fft.rfft(part, 2 * _LAGS) for part in (error, error[..., :_LAGS]))
    products = np.fft.irfft(whole * half.conj())[..., :_LAGS]
    sums = np.cumsum(np.square(error), axis=-1)
    energies = sums[..., _LAGS - 1 :] - np.insert(sums[..., : _LAGS - 1], 0, 0, axis=-1)
    norms = np.sqrt(energies[..., :1] * energies)
    correlation = np.divide(products, norms, out=np.ones_like(norms), where=norms > 0)
    correlation -= correlation.mean(axis=-1, keepdims=True)
    power = np.abs(np.fft.rfft(correlation * np.hanning(_LAGS))) ** 2 * 8 / 3 / _LAGS**2
    return np.asarray(np.max(power[..., 1:] * (np.diff(power) > 0), axis=-1))


def _detection(reference: Samples, test: Samples) -> tuple[Samples, Samples]:
    """The probability that either ear hears a difference in any band, and how far it is past."""
    reference, test = 10 * np.log10(reference), 10 * np.log10(test)
    level = 0.3 * np.maximum(reference, test) + 0.7 * test
    audible = np.maximum(level, 1e-9)
    step = 5.95072 * (6.39468 / audible) ** 1.71332 + np.polyval(_STEP_POLYNOMIAL, audible)
    error = np.abs(reference - test)
    halvings = (error / step) ** np.where(reference > test, 4, 6)
    return 1 - 0.5 ** halvings.max(axis=1).sum(axis=1), (np.floor(error) / step).max(axis=1).sum(1)

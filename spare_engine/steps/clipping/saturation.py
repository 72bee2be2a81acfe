"""Soft saturation: the inverse of its transfer curve, and how that is fitted."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from spare_engine.audio import Samples

POWERS = (3, 5, 9, 17, 33)
_FRAME_SECONDS = 0.046
_FLOOR = 3e-4  # Under this share of the mean energy, a coefficient counts as none.
_ROUNDS = 12


class InverseCurve(NamedTuple):
    """x = y + Σ aₖ·yᵏ over the odd `POWERS`, with the `weights` aₖ ≥ 0, in units of the `peak`."""

    peak: float
    weights: tuple[float, ...]

    def undo(self, signal: Samples) -> Samples:
        added = np.tensordot(self.weights, _powers(signal / np.float64(self.peak)), 1)
        return np.asarray(signal + self.peak * added, signal.dtype)


def fitted_curve(blocks: Sequence[Samples], peak: float, rate: float) -> tuple[InverseCurve, float]:
    """The one that makes the spectra of the `blocks` sparsest, by reweighted least squares.

    It comes with the decibels by which their mean log energy falls.
    """
    length = min(1 << round(np.log2(_FRAME_SECONDS * rate)), len(blocks[0]))
    frames = sliding_window_view(np.array(blocks) / peak, length, axis=1)[:, :: length // 2]
    spectra = np.fft.rfft(np.array([frames, *_powers(frames)]) * np.hanning(length))
    spectra = spectra.reshape(len(spectra), -1)
    given, terms = spectra[0], spectra[1:]
    weights: Samples = np.zeros(len(POWERS))
    floor = _FLOOR * np.mean(np.abs(given) ** 2)
    for _ in range(_ROUNDS):
        weighted = terms / (np.abs(given + weights @ terms) ** 2 + floor)
        normal = (weighted @ terms.conj().T).real
        weights = _not_negative(normal, -(weighted @ given.conj()).real)
    before, after = (np.abs(one) ** 2 + floor for one in (given, given + weights @ terms))
    return InverseCurve(peak, tuple(weights.tolist())), float(10 * np.log10(before / after).mean())


def _not_negative(normal: Samples, wanted: Samples) -> Samples:
    """Solve the normal equations, leaving out one by one the terms that would be negative."""
    used, weights = np.ones(len(wanted), bool), np.zeros(len(wanted))
    while used.any():
        weights[used] = np.linalg.lstsq(normal[used][:, used], wanted[used])[0]
        if weights.min() >= 0:
            break
        used[weights.argmin()], weights[:] = False, 0
    return weights


def _powers(signal: Samples) -> Samples:
    signal = signal.clip(-1, 1)
    even = [signal**2]
    while len(even) < len(POWERS):
        even.append(even[-1] ** 2)
    return np.asarray(signal * np.array(even))

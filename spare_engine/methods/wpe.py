"""Weighted prediction error (Nakatani, Yoshioka, Kinoshita, Miyoshi and Juang, 2010).

In each bin, late reverberation is what earlier frames of all channels predict. A frame counts by
the inverse of its power, so the prediction is fitted where the voice has stopped.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from spare_engine.framework.arrays import Complexes
from spare_engine.monitor import UNWATCHED, Monitor

DELAY = 5  # In frames. What comes sooner is the voice itself, and its early reflections.
_TAPS, _FEWEST_TAPS = 32, 4  # For all channels together, and for each.
_FRAMES_PER_TAP = 6  # With fewer, the prediction would fit the voice.
_ITERATIONS = 2
_FLOOR, _LOADING = 3e-4, 1e-3  # Of a bin's mean power, and of the mean of the diagonal.
_BINS = 16  # At a time, which stay in the processor's cache.


def late_reverberation(spectra: Complexes, monitor: Monitor = UNWATCHED) -> Complexes:
    """Of (channels, frames, bins), with the same shape."""
    (channels, frames, bins), late = spectra.shape, np.zeros_like(spectra)
    taps = min(max(_TAPS // channels, _FEWEST_TAPS), frames // (_FRAMES_PER_TAP * channels))
    for first in range(0, bins if taps else 0, _BINS):
        monitor.check()
        own = slice(first, first + _BINS)
        late[..., own] = _predicted(spectra[..., own].transpose(2, 0, 1), taps).transpose(1, 2, 0)
    return late


def _predicted(observed: Complexes, taps: int) -> Complexes:
    """Of (bins, channels, frames)."""
    bins, _, frames = observed.shape
    scales = np.sqrt(np.mean(np.abs(observed) ** 2, axis=(1, 2), keepdims=True)) + 1e-20
    observed = observed / scales
    padded = np.pad(observed, ((0, 0), (0, 0), (DELAY + taps - 1, 0)))
    past = sliding_window_view(padded, frames, axis=2)[:, :, :taps].reshape(bins, -1, frames)
    past, late = np.ascontiguousarray(past), np.zeros_like(observed)
    for _ in range(_ITERATIONS):
        power = np.mean(np.abs(observed - late) ** 2, axis=1, keepdims=True)
        power[..., 1:-1] = (power[..., :-2] + 2 * power[..., 1:-1] + power[..., 2:]) / 4
        weighted = (past.conj() * (1 / (power + np.float32(_FLOOR)))).mT
        covariance, cross = past @ weighted, observed @ weighted
        loading = _LOADING * np.einsum("bkk->b", covariance).real / past.shape[1] + 1e-9
        covariance += loading[:, None, None] * np.eye(past.shape[1], dtype=np.float32)
        late = np.linalg.solve(covariance.mT, cross.mT).mT @ past
    return np.asarray(late * scales)

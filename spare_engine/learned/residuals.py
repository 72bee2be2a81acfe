"""What the click detector is given: a block, and what a linear predictor leaves of it."""

from functools import lru_cache

import numpy as np

from spare_engine.audio import Samples

ORDER = 32
# Noise at this share of the peak hides whether the file was rounded to 16 bits or to 24.
_DITHER = 4e-4
_LAGS = np.abs(np.subtract.outer(np.arange(ORDER), np.arange(ORDER)))


def with_residuals(block: Samples) -> Samples:
    """The block with a peak of 1, and its forward, backward and two-sided residual."""
    from spare_engine.framework.polyphase import fir  # noqa: PLC0415  It loads the compiler.

    signal = block - block.mean(dtype=np.float64)
    signal /= np.abs(signal).max() or 1
    signal += _dither(len(signal))
    windowed = signal * _window(len(signal))
    lags = np.correlate(np.pad(windowed, (0, ORDER)), windowed, "valid")
    lags[0] += 1e-7 * lags[0] + 1e-12
    taps = np.append(1, np.linalg.solve(lags[_LAGS], -lags[1:]))
    rows = np.zeros((4, len(signal)), np.float32)
    forward = fir(signal, taps[::-1].copy())
    rows[0], rows[1, ORDER:], rows[2, :-ORDER] = signal, forward, fir(signal, taps)
    rows[3, ORDER:-ORDER] = fir(forward, taps) / (taps @ taps)
    return rows


@lru_cache(4)
def _dither(length: int) -> Samples:
    return _DITHER * np.random.RandomState(0).standard_normal(length)  # Its stream never changes.


@lru_cache(4)
def _window(length: int) -> Samples:
    return np.sin(np.linspace(0, np.pi, length))

"""What the click detector is given: a block, and what a linear predictor leaves of it."""

import numpy as np

from spare_engine.audio import Samples

ORDER = 32
_LAGS = np.abs(np.subtract.outer(np.arange(ORDER), np.arange(ORDER)))


def with_residuals(block: Samples) -> Samples:
    """The block with a peak of 1, and its forward, backward and two-sided residual."""
    signal = block - block.mean(dtype=np.float64)
    signal /= np.abs(signal).max() or 1
    windowed = signal * np.sin(np.linspace(0, np.pi, len(signal)))
    lags = np.correlate(np.pad(windowed, (0, ORDER)), windowed, "valid")
    lags[0] += 1e-7 * lags[0] + 1e-12
    taps = np.append(1, np.linalg.solve(lags[_LAGS], -lags[1:]))
    rows = np.zeros((4, len(signal)), np.float32)
    forward = np.convolve(signal, taps, "valid")
    rows[0], rows[1, ORDER:], rows[2, :-ORDER] = signal, forward, np.correlate(signal, taps)
    rows[3, ORDER:-ORDER] = np.correlate(forward, taps) / (taps @ taps)
    return rows

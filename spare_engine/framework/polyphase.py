"""FIR filters and polyphase resampling. SciPy's are slower, and take a second to load."""

import math

import numpy as np

from spare_engine.audio import Samples
from spare_engine.framework.compiled import kernel


def resampled(samples: Samples, up: int, down: int, taps: Samples) -> Samples:
    """Along the first axis, with no delay. The odd count of `taps` is for the rate times `up`."""
    width = -(-len(taps) // up)
    phases = np.pad(up * taps, (0, width * up - len(taps))).reshape(width, up).T[:, ::-1].copy()
    rows = np.zeros((math.prod(samples.shape[1:]), len(samples) + 2 * width))
    rows[:, width - 1 : -width - 1] = samples.T
    out = np.empty((len(rows), -(-len(samples) * up // down)))
    for row, own in zip(rows, out, strict=True):
        _filter(row, phases, len(taps) // 2, down, own)
    return out.T.reshape(-1, *samples.shape[1:])


@kernel
def _filter(signal: Samples, phases: Samples, delay: int, down: int, out: Samples) -> None:
    for n in range(len(out)):
        first, phase = divmod(n * down + delay, len(phases))
        total = 0.0
        for i in range(phases.shape[1]):  # An index that cannot be negative lets it vectorise.
            total += signal[np.uint64(first + i)] * phases[phase, i]
        out[n] = total


@kernel
def fir(signal: Samples, weights: Samples) -> Samples:
    """As `np.correlate`, and several times as fast for a few dozen `weights`."""
    out = np.zeros(len(signal) - len(weights) + 1)
    for lag in range(len(weights)):
        source, weight = signal[lag:], weights[lag]
        for i in range(len(out)):
            out[i] += weight * source[i]
    return out

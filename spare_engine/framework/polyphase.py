"""Polyphase resampling. SciPy's gives the same, but is slower, and takes a second to load."""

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
        source, taps, total = signal[first:], phases[phase], 0.0
        for i in range(len(taps)):
            total += source[i] * taps[i]
        out[n] = total

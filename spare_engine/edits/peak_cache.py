"""The peak cache, from which long stretches of audio are drawn without reading them.

It has the lowest sample, the highest and the RMS of each bucket, as (3, channels, buckets).
"""

import numpy as np

from spare_engine.audio import Samples
from spare_engine.framework.arrays import Indices

BUCKET, COARSE = 256, 4096


def peaks_of(samples: Samples) -> Samples:
    signals = np.ascontiguousarray(samples.T)
    return _reduced(signals, signals, signals, BUCKET)


def coarsened(peaks: Samples) -> Samples:
    return _reduced(peaks[0], peaks[1], peaks[2], COARSE // BUCKET)


def root_means(values: Samples, starts: Indices) -> Samples:
    """The RMS along the last axis, from each of the `starts` to the next."""
    counts = np.maximum(np.diff(starts, append=values.shape[-1]), 1)
    with np.errstate(over="ignore"):
        return np.asarray(np.sqrt(np.add.reduceat(np.square(values), starts, axis=-1) / counts))


def _reduced(lows: Samples, highs: Samples, levels: Samples, size: int) -> Samples:
    starts = np.arange(0, lows.shape[1], size)
    extremes = np.minimum.reduceat(lows, starts, 1), np.maximum.reduceat(highs, starts, 1)
    return np.array([*extremes, root_means(levels, starts)], lows.dtype)

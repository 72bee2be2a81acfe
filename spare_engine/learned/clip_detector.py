"""The clip detector: a network that gives the probability that each sample is clipped."""

from typing import NamedTuple

import numpy as np

from spare_engine.audio import Samples
from spare_engine.learned.inference import BLOCK, run


class ClipProbabilities(NamedTuple):
    """Probabilities for one block.

    `samples` has that of being clipped, with the sign of the likelier side. `soft` is that of a
    curve in place of a corner, given that the block is `clipped`.
    """

    samples: Samples
    clipped: float
    soft: float


def clip_probabilities(block: Samples) -> ClipProbabilities:
    """Of `BLOCK` samples of one channel, at any gain and any rate."""
    peak = float(np.abs(block).max())
    if not 0 < peak < np.inf:
        return ClipProbabilities(np.zeros(BLOCK, np.float32), 0, 0)
    (low, _, high), (clipped, soft) = run("clip_detector", block[None] / np.float64(peak))
    return ClipProbabilities(np.where(high > low, high, -low), clipped, soft)

"""Missing samples, as a task for the paper's loop: the known ones stay, and the rest are free."""

import numpy as np

from spare_engine.audio import Samples
from spare_engine.framework.arrays import Floats, Indices, Mask
from spare_engine.framework.projections import ClipBounds
from spare_engine.methods.problem import Problem

_DECAY = 0.97


class Inpainting(Problem):
    def __init__(self, frames: Samples, missing: Mask, window: Floats) -> None:
        super().__init__(np.where(missing, 0, frames), window)
        self.missing, self.damaged = missing, np.asarray(missing.any(axis=1))

    def constraint(self, blocks: Indices) -> ClipBounds:
        observed, missing = self.observed[blocks], self.missing[blocks]
        return ClipBounds(
            *(np.where(missing, np.float32(end), observed) for end in (-np.inf, np.inf))
        )

    def threshold(self, blocks: Indices) -> Floats:
        return np.asarray(np.abs(self.observed[blocks]).max(axis=(1, 2)) / 2, np.float32)

    def decay(self, blocks: Indices, *, trial: bool) -> Floats:
        return np.full(len(blocks), 1.0 if trial else _DECAY, np.float32)

"""The declipping task (section 4)."""

import numpy as np

from spare_engine.audio import Samples
from spare_engine.framework.arrays import Floats, Indices
from spare_engine.framework.bounds import Bounds
from spare_engine.framework.projections import ClipBounds
from spare_engine.methods.problem import Problem

_DECAY = 0.99


class Declipping(Problem):
    """Frames whose samples are known to lie from `lower` to `upper`."""

    def __init__(self, lower: Samples, upper: Samples, window: Floats) -> None:
        frames = Bounds(lower, upper).signal
        super().__init__(frames, window)
        self._low, self._high = np.isinf(lower), np.isinf(upper)
        self.clipped = clipped = self._low | self._high
        self.damaged = np.asarray(clipped.any(axis=1))
        self._level = np.abs(frames * clipped).max(axis=1) / np.float64(self.scale)

    def constraint(self, blocks: Indices) -> ClipBounds:
        observed = self.observed[blocks]
        return ClipBounds(
            lower=np.where(self._low[blocks], np.float32(-np.inf), observed),
            upper=np.where(self._high[blocks], np.float32(np.inf), observed),
        )

    def threshold(self, blocks: Indices) -> Floats:
        """τ. The paper's 1 − τ assumes a clean peak of 1, which nobody knows of a real file."""
        return np.asarray(self._level[blocks].max(axis=1), np.float32)

    def decay(self, blocks: Indices, *, trial: bool) -> Floats:
        return np.full(len(blocks), 1.0 if trial else _DECAY, np.float32)

    @property
    def fast_decay(self) -> float:
        """The less of the damaged frames is sound, the longer their peaks take to grow."""
        sound = 1 - self.clipped.sum() / max(self.clipped[self.damaged].size, 1)
        return float(np.clip(1 - 0.2 * sound**2, super().fast_decay, 0.975))

"""What a task tells a method about the frames to restore."""

from abc import ABC, abstractmethod

import numpy as np

from spare_engine.audio import Samples
from spare_engine.framework.arrays import Floats, Indices, Mask
from spare_engine.framework.projections import Constraint
from spare_engine.framework.transform import Transform


class Problem(ABC):
    """Consecutive frames of one channel, and what is known of their damage.

    The frames are divided by their peak, the `scale`. So the input's level cannot change the
    answer, nor push float32 out of range. An argument `blocks` holds frame numbers, in the shape
    (blocks, frames).
    """

    damaged: Mask  # The frames that need restoring.

    def __init__(self, frames: Samples, window: Floats) -> None:
        self.scale = float(np.abs(frames).max()) or 1.0
        self.observed: Floats = (frames / np.float64(self.scale)).astype(np.float32) * window

    @abstractmethod
    def constraint(self, blocks: Indices) -> Constraint:
        """Θ."""

    @abstractmethod
    def threshold(self, blocks: Indices) -> Floats:
        """The social μ⁰ of each block, for a pattern of one cell."""

    @abstractmethod
    def decay(self, blocks: Indices, *, trial: bool) -> Floats:
        """The social α of each block, while patterns are on `trial` or afterwards."""

    @property
    def fast_decay(self) -> float:
        """An α at which a run ends soon, and still ranks patterns much as a full one would."""
        return 0.9

    def post_filter(self, estimate: Floats, frames: Indices, transform: Transform) -> Floats:
        """The last step on the `estimate` of these `frames`, before overlap-add."""
        return estimate

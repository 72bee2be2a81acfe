"""What is known of samples that cannot be trusted."""

from typing import NamedTuple

import numpy as np

from spare_engine.audio import Samples
from spare_engine.framework.arrays import Mask


class Levels(NamedTuple):
    """Where one channel is clipped. `None` stands for a side that is not."""

    low: float | None
    high: float | None


class Bounds(NamedTuple):
    """The true signal lies from `lower` to `upper`. The two are equal where it is known."""

    lower: Samples
    upper: Samples

    @property
    def signal(self) -> Samples:
        """The finite bound of each sample."""
        return np.where(np.isinf(self.lower), self.upper, self.lower)

    @property
    def unknown(self) -> Mask:
        return np.asarray(self.lower != self.upper)

    def clamp(self, estimate: Samples) -> Samples:
        inside = np.clip(estimate, self.lower, self.upper).astype(self.lower.dtype)
        return np.where(self.unknown, inside, self.lower)

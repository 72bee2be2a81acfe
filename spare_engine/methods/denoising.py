"""The denoising task (section 3)."""

import numpy as np

from spare_engine.audio import Samples
from spare_engine.framework.arrays import Floats, Indices
from spare_engine.framework.projections import NoiseBall
from spare_engine.framework.transform import Transform
from spare_engine.framework.wiener import wiener_filter
from spare_engine.methods.problem import Problem

# The paper has no lower limit. Without one, light noise ends the loop in a few coarse steps.
_DECAY_LIMITS = (0.7, 0.99)


class Denoising(Problem):
    """Frames with white noise of deviation `sigma`."""

    def __init__(self, frames: Samples, window: Floats, sigma: float, *, wiener: bool) -> None:
        super().__init__(frames, window)
        self._sigma = min(sigma / self.scale, 1e6)
        self.noise_energy = self._sigma**2 * float(np.sum(window**2))  # σ²·Σw², in one frame.
        self._wiener = wiener
        self.damaged = np.asarray(self.observed.any(axis=1))

    def constraint(self, blocks: Indices) -> NoiseBall:
        """ε = σ·√(frames·Σw²), the noise's norm over a block. Silent frames do not count."""
        radius = np.sqrt(self.damaged[blocks].sum(axis=1) * self.noise_energy)
        return NoiseBall(self.observed[blocks], radius.astype(np.float32))

    def threshold(self, blocks: Indices) -> Floats:
        """‖Y‖∞."""
        return np.asarray(np.abs(self.observed[blocks]).max(axis=(1, 2)))

    def decay(self, blocks: Indices, *, trial: bool) -> Floats:
        """σ / std(Y), within limits."""
        deviation = np.maximum(self.observed[blocks].std(axis=(1, 2)), 1e-20)
        return np.asarray(np.clip(self._sigma / deviation, *_DECAY_LIMITS), np.float32)

    def post_filter(self, estimate: Floats, frames: Indices, transform: Transform) -> Floats:
        if not self._wiener:
            return estimate
        return wiener_filter(estimate, self.observed[frames], self.noise_energy, transform)

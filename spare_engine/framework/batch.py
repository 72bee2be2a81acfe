"""The loop's variables for several blocks at once, and the arithmetic that updates them."""

import numpy as np

from spare_engine.framework.arrays import Floats, Indices
from spare_engine.framework.compiled import kernel


class Batch:
    """Blocks that iterate together. All memory is allocated here, before the loop starts.

    The attributes cover the blocks that are still running, one in each slot:

    blocks    which block is in the slot
    target    Z − U, the next point to project
    estimate  the projection as padded frames: W for analysis, D·W for synthesis
    fitted    M·W
    sparse    Z
    dual      U
    residual  ‖M·W − Z‖ / ‖M·W‖
    """

    def __init__(self, start: Floats, frame_size: int, *, spectral: bool) -> None:
        """Begin at Z⁰ = `start`, which holds coefficients if `spectral`, or else frames."""
        count, frames, _ = start.shape
        self.blocks: Indices = np.arange(count, dtype=np.int64)
        self.start = start
        self.target = start.copy()
        self.estimate = np.zeros((count, frames, frame_size), np.float32)
        self.fitted = np.zeros_like(start)
        self.sparse = np.zeros_like(start)
        self.dual = np.zeros_like(start)
        self.iterations = 0  # Summed over the blocks.
        self._all_blocks = self.blocks
        self._arrays = (self.target, self.estimate, self.fitted, self.sparse, self.dual)
        self.residual = np.zeros(count, np.float32)
        # DC and Nyquist have no conjugate twin, so they count half as much as the other bins.
        self._edge_discount = np.float32(0.5 if spectral else 0.0)

    def __len__(self) -> int:
        return len(self.blocks)

    def advance(self) -> None:
        """U += M·W − Z, and measure the residual."""
        self.iterations += len(self)
        _update(
            self.fitted, self.sparse, self.dual, self.target, self._edge_discount, self.residual
        )

    def retire(self, tolerance: float) -> None:
        """Move converged blocks behind the running ones, which thus stay contiguous."""
        running = len(self)
        if self.residual[:running].min() > tolerance:
            return
        for slot in reversed(range(running)):
            if self.residual[slot] <= tolerance:
                running -= 1
                self._swap(slot, running)
        self._keep_first(running)

    def gather(self) -> None:
        """Bring every block back, in the order of the start, as it was when it stopped."""
        for block in range(len(self._all_blocks)):
            while self._all_blocks[block] != block:
                self._swap(block, int(self._all_blocks[block]))
        self._keep_first(len(self._all_blocks))

    def _swap(self, one: int, other: int) -> None:
        if one != other:
            blocks = self._all_blocks
            blocks[one], blocks[other] = blocks[other], blocks[one]
            for array in self._arrays:
                _swap_contents(array[one].ravel(), array[other].ravel())

    def _keep_first(self, count: int) -> None:
        self.blocks = self._all_blocks[:count]
        self.target, self.estimate, self.fitted, self.sparse, self.dual = (
            array[:count] for array in self._arrays
        )


@kernel
def _update(
    fitted: Floats,
    sparse: Floats,
    dual: Floats,
    target: Floats,
    edge_discount: np.float32,
    relative_residual: Floats,
) -> None:
    for slot in range(fitted.shape[0]):
        residual_energy = fitted_energy = 0.0
        for frame in range(fitted.shape[1]):
            mw, z = fitted[slot, frame], sparse[slot, frame]
            u, next_target = dual[slot, frame], target[slot, frame]
            residual_sum = -edge_discount * ((mw[0] - z[0]) ** 2 + (mw[-2] - z[-2]) ** 2)
            fitted_sum = -edge_discount * (mw[0] ** 2 + mw[-2] ** 2)
            for i in range(len(mw)):
                residual = mw[i] - z[i]
                residual_sum += residual**2
                fitted_sum += mw[i] ** 2
                u[i] += residual
                next_target[i] = z[i] - u[i]
            residual_energy += residual_sum
            fitted_energy += fitted_sum
        relative_residual[slot] = np.sqrt(max(residual_energy, 0) / max(fitted_energy, 1e-60))


@kernel
def _swap_contents(one: Floats, other: Floats) -> None:
    for i in range(len(one)):
        one[i], other[i] = other[i], one[i]

"""The shrinkages S_μ (section 2.3), each with its rule F for relaxing μ."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from spare_engine.framework.arrays import Floats, Indices
from spare_engine.framework.compiled import kernel
from spare_engine.framework.patterns import Pattern

_TINY = np.float32(1e-30)
_INFINITY_BITS = 0x7F800000


class Shrinkage(Protocol):
    """An operator that keeps what is sparse."""

    def shrink(self, coefficients: Floats, blocks: Indices) -> None:
        """Shrink `coefficients[i]`, which belong to block `blocks[i]`, in place."""

    def relax(self) -> None:
        """μ ← F(μ): shrink less from now on."""


class HardThreshold:
    """Plain sparsity, H_k: keep the k largest coefficients of each frame, and any that tie.

    A conjugate pair counts once. `keep` (k) starts at 1, and grows by the share `growth` of
    itself, or by 1 if that is more.
    """

    def __init__(self, bins: int, growth: float) -> None:
        self.keep = 1
        self._growth = growth
        self._energy = np.empty(bins, np.float32)

    def shrink(self, coefficients: Floats, blocks: Indices) -> None:
        _keep_largest(coefficients, self.keep, self._energy)

    def relax(self) -> None:
        self.keep = min(self.keep + max(1, int(self._growth * self.keep)), len(self._energy))


class PersistentEmpiricalWiener:
    """Social sparsity, PEW: Z·(1 − μ² / E)₊, where E is the energy under the pattern Γ around Z.

    Each block has its own pattern, `threshold` (μ) and `decay` (α, in F: μ ↦ αμ). A block of
    `shape` (frames, bins) is mirrored at its borders.
    """

    def __init__(
        self, shape: tuple[int, int], patterns: Sequence[Pattern], threshold: Floats, decay: Floats
    ) -> None:
        self.threshold = threshold.astype(np.float32)
        self.patterns = patterns
        self._decay = decay.astype(np.float32)
        self._sizes = np.array([pattern.size for pattern in patterns], np.int64)
        self._offsets = np.zeros((len(patterns), self._sizes.max(), 2), np.int64)
        for offsets, pattern in zip(self._offsets, patterns, strict=True):
            offsets[: pattern.size] = pattern.offsets
        frames, bins = shape
        margin = int(np.abs(self._offsets[:, :, 1]).max())
        self._energy = np.empty((frames, bins + 2 * margin), np.float32)
        self._total = np.empty(bins, np.float32)

    def shrink(self, coefficients: Floats, blocks: Indices) -> None:
        _shrink_socially(
            coefficients,
            blocks,
            self._offsets,
            self._sizes,
            self.threshold,
            self._energy,
            self._total,
        )

    def relax(self) -> None:
        self.threshold *= self._decay


@kernel
def squared_magnitudes(pairs: Floats, out: Floats) -> None:
    for i in range(len(out)):
        out[i] = pairs[2 * i] ** 2 + pairs[2 * i + 1] ** 2


@kernel
def _cut_for_largest(bits: NDArray[np.int32], keep: int) -> np.int32:
    """A value that `keep` of the entries reach, by bisection.

    Floats that are not negative sort as their bit patterns do. A counting pass vectorises, which
    makes a dozen of them several times quicker than a partial sort.
    """
    low, high = 0, _INFINITY_BITS
    while high - low > 1:
        middle = np.int32((low + high) // 2)
        count = np.int32(0)
        for i in range(len(bits)):
            count = np.int32(count + np.int32(bits[i] >= middle))
        if count == keep:
            return middle
        if count > keep:
            low = int(middle)
        else:
            high = int(middle)
    return np.int32(low)


@kernel
def _keep_largest(coefficients: Floats, keep: int, energy: Floats) -> None:
    bits = energy.view(np.int32)
    for slot in range(coefficients.shape[0]):
        for frame in range(coefficients.shape[1]):
            squared_magnitudes(coefficients[slot, frame], energy)
            cut = _cut_for_largest(bits, keep)
            pairs = coefficients[slot, frame].view(np.int64)  # One complex number in each word.
            for i in range(len(bits)):
                pairs[i] &= -np.int64(bits[i] >= cut)


@kernel
def _mirror(index: int, length: int) -> int:
    period = max(2 * (length - 1), 1)
    index %= period
    return min(index, period - index)


@kernel
def _shrink_socially(
    coefficients: Floats,
    blocks: Indices,
    offsets: Indices,
    sizes: Indices,
    threshold: Floats,
    energy: Floats,
    total: Floats,
) -> None:
    frames, bins = coefficients.shape[1], len(total)
    margin = (energy.shape[1] - bins) // 2
    for slot in range(len(blocks)):
        block = blocks[slot]
        for frame in range(frames):
            row = energy[frame]
            squared_magnitudes(coefficients[slot, frame], row[margin : margin + bins])
            for i in range(1, margin + 1):
                row[margin - i] = row[margin + _mirror(-i, bins)]
                row[margin + bins - 1 + i] = row[margin + _mirror(bins - 1 + i, bins)]
        squared_threshold = threshold[block] ** 2
        for frame in range(frames):
            total[:] = _TINY  # Silence must not divide by zero.
            for cell in range(sizes[block]):
                later, higher = offsets[block, cell, 0], offsets[block, cell, 1]
                neighbours = energy[_mirror(frame + later, frames), margin + higher :]
                for i in range(bins):
                    total[i] += neighbours[i]
            pairs = coefficients[slot, frame]
            for i in range(bins):
                gain = max(np.float32(1) - squared_threshold / total[i], np.float32(0))
                pairs[2 * i] *= gain
                pairs[2 * i + 1] *= gain

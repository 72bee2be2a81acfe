"""The data-fidelity constraints Θ, each with its projection in the time domain."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from spare_engine.framework.arrays import Floats, Indices, Mask
from spare_engine.framework.compiled import kernel
from spare_engine.framework.spectrogram import Spectrogram


class Constraint(Protocol):
    """The set of signals that agree with the recording, for each block of a batch."""

    def project(self, frames: Floats, blocks: Indices) -> None:
        """Move `frames[i]` to the nearest point of the set of block `blocks[i]`, in place."""


@dataclass(frozen=True)
class ClipBounds:
    """Declipping: lower ≤ W ≤ upper, sample by sample (section 4.1).

    A reliable sample has its own windowed value for both bounds. A clipped one has it for one
    bound, and infinity for the other.
    """

    lower: Floats
    upper: Floats

    def project(self, frames: Floats, blocks: Indices) -> None:
        _clamp(frames, blocks, self.lower, self.upper)


@dataclass(frozen=True)
class NoiseBall:
    """Denoising: ‖W − Y‖ ≤ ε, with Y the `centre` and ε the `radius` (section 3.1)."""

    centre: Floats
    radius: Floats

    def project(self, frames: Floats, blocks: Indices) -> None:
        _pull_into_ball(frames, blocks, self.centre, self.radius)


@dataclass(frozen=True)
class KnownCoefficients:
    """Spectral inpainting: W is a whole signal, with the recording's coefficients outside a region.

    What W has of its own is kept only in the `missing` cells of the `grid`, and in the `free`
    samples. The frames overlap, so this only approaches the nearest point; the loop repeats it.
    """

    grid: Spectrogram
    observed: Floats
    missing: Mask
    free: Floats

    def project(self, frames: Floats, blocks: Indices) -> None:
        own = self.grid.analyse(frames[0] - self.observed) * self.missing
        frames[0] = self.observed + self.free * self.grid.synthesise(own)


@kernel
def _clamp(frames: Floats, blocks: Indices, lower: Floats, upper: Floats) -> None:
    for slot in range(len(blocks)):
        for frame in range(frames.shape[1]):
            row = frames[slot, frame]
            low, high = lower[blocks[slot], frame], upper[blocks[slot], frame]
            for i in range(len(low)):
                row[i] = min(max(row[i], low[i]), high[i])


@kernel
def _pull_into_ball(frames: Floats, blocks: Indices, centre: Floats, radius: Floats) -> None:
    for slot in range(len(blocks)):
        squared_distance = 0.0
        for frame in range(frames.shape[1]):
            row, middle = frames[slot, frame], centre[blocks[slot], frame]
            total = np.float32(0)
            for i in range(len(middle)):
                total += (row[i] - middle[i]) ** 2
            squared_distance += float(total)
        if squared_distance <= radius[blocks[slot]] ** 2:
            continue
        ratio = np.float32(radius[blocks[slot]] / np.sqrt(squared_distance))
        for frame in range(frames.shape[1]):
            row, middle = frames[slot, frame], centre[blocks[slot], frame]
            for i in range(len(middle)):
                row[i] = middle[i] + ratio * (row[i] - middle[i])

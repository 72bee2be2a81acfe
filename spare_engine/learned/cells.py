"""The grid on which the speech network and the noise-mask network see a sound, at any rate.

Frames last 40 ms, so bins are 25 Hz apart. A cell is one bin where the partials of a voice lie
apart, and several further up.
"""

import numpy as np

from spare_engine.audio import Samples
from spare_engine.framework.arrays import Floats, Indices

FRAME_SECONDS = 0.04
# In bins: single ones to 2.4 kHz, then 2 to 4.8 kHz, 4 to 8 kHz, and 16 to 14.4 kHz.
EDGES = np.r_[0:96, 96:192:2, 192:320:4, 320:577:16]
CELLS = len(EDGES) - 1


def frame_length(rate: float) -> int:
    return 4 * round(FRAME_SECONDS * rate / 4)


def frame_window(length: int) -> Samples:
    """Frames that overlap by half need a broader window than Hann's."""
    return np.asarray(np.hanning(length + 1)[:-1] ** 0.7)


def in_cells(energies: Floats) -> Floats:
    """The mean of the bins, on the last axis, in each cell. Cells past the last bin get 0."""
    edges = EDGES[: _count(energies.shape[-1]) + 1]
    cells = np.zeros((*energies.shape[:-1], CELLS), np.float32)
    sums = np.add.reduceat(energies[..., : edges[-1]], edges[:-1], axis=-1)
    cells[..., : len(edges) - 1] = sums / np.diff(edges).astype(np.float32)
    return cells


def cell_of(bins: int) -> Indices:
    """The cell whose gain each bin gets. The last one also serves all that lies above it."""
    return np.asarray(np.searchsorted(EDGES, np.arange(bins), "right").clip(max=_count(bins)) - 1)


def _count(bins: int) -> int:
    return int(np.searchsorted(EDGES, bins, "right")) - 1

"""What the noise-level network is given: two means of the energy in each of 64 bands.

Frames last 80 ms at any rate, so bins are 12.5 Hz apart. A band is one bin in the bass, and an
eighth of an octave further up.
"""

import numpy as np

from spare_engine.framework.arrays import Floats

FRAME_SECONDS = 0.08
BINS = 1024  # Up to 12.8 kHz.
EDGES = np.r_[1:17, np.rint(np.geomspace(17, BINS, 49)).astype(int)]
BANDS = len(EDGES) - 1
WIDTHS = np.diff(EDGES).astype(np.float32)
_HOLE = 0.02  # Of a band's mean. A codec leaves holes in the spectrum, which must not count.
_EMPTY = 1e-9  # Of the mean energy.


def band_means(energies: Floats) -> Floats:
    """Over the last axis, which has `BINS`."""
    return np.asarray(np.add.reduceat(energies, EDGES[:-1], axis=-1) / WIDTHS)


def band_levels(energies: Floats) -> Floats:
    """From (frames, `BINS`), the logarithms of the arithmetic and the geometric mean.

    The shape is (2, frames, `BANDS`). The second shows the floor between the partials of notes.
    """
    means = band_means(energies) + np.float32(_EMPTY * energies.mean() + 1e-30)
    floors = np.repeat(np.float32(_HOLE) * means, np.diff(EDGES), axis=-1)
    logs = np.log(floors + energies[:, EDGES[0] :])
    geometric = np.add.reduceat(logs, EDGES[:-1] - EDGES[0], axis=-1) / WIDTHS
    return np.stack([np.log(means), geometric])

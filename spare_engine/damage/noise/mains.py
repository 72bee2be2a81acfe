"""Mains hum, which can be told from the music even where it never lies bare."""

import numpy as np

from spare_engine.framework.arrays import Power

_MAINS = (50, 60)
_HARMONICS = 30
_LOBE = 2  # Bins on either side of a line.
_LEAST_FRAMES = 12
_COARSEST_HZ = 6


def with_hum(floor: Power, frames: Power, rate: float) -> Power:
    """`floor`, raised at lines that keep their level in all `frames`.

    Only the harmonics of the mains count, since any other such line may be a held note.
    """
    length = 2 * (len(floor) - 1)
    if len(frames) < _LEAST_FRAMES or frames.shape[1] != len(floor) or rate / length > _COARSEST_HZ:
        return floor
    frames = frames[:, : int((_HARMONICS + 2) * max(_MAINS) * length / rate)]
    low, usual = np.quantile(frames, (0.1, 0.4), axis=0)
    steady = low > 0.35 * usual  # For noise the ratio is 0.2.
    result = floor.copy()
    for mains in _MAINS:
        bins = np.rint(np.arange(1, _HARMONICS) * mains * length / rate).astype(int)
        around = np.median(usual[np.maximum(bins[:, None] + np.arange(-7, 8), 0)], axis=1)
        peak = usual[bins] > 0.8 * np.maximum(usual[bins - 1], usual[bins + 1])
        lines = steady[bins] & peak & (usual[bins] > 3 * np.maximum(around, floor[bins]))
        # Without the fundamental, lines that make up most of the sound are taken for an instrument.
        faint = usual[bins[lines]].sum() < 0.2 * frames.mean(axis=0).sum()
        if lines[0] or (lines[:8].sum() >= 3 and faint):
            for line in bins[lines]:
                lobe = slice(line - _LOBE, line + _LOBE + 1)
                result[lobe] = np.maximum(result[lobe], np.minimum(usual[lobe], usual[line]))
    return result

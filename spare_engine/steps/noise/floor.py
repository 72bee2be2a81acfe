"""The floor that a steady noise leaves under a signal.

In a band with such a floor, the quietest cells of the spectrogram crowd together as noise alone
would. Where the signal never gives way, they thin out instead, and the noise must lie lower still.
"""

import itertools
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from spare_engine.framework.arrays import Power
from spare_engine.steps.noise.spectra import powers

_CELL_FRAMES = 9  # A cell is one bin over so many frames, so it fits between the partials of notes.
_QUIET = 0.6  # Noise is matched up to this quantile of its own cells.
_LEAST_SHARE, _LEAST_CELLS = 0.05, 60
_UNSEEN = 0.25  # A floor that does not show is put at this share of the most that it could be.
_BAND_WIDTH, _BAND_BINS = 0.25, (4, 100)

_MAINS = (50, 60)
_HARMONICS = 30
_LOBE = 2  # Bins on either side of a line.
_LEAST_FRAMES = 12
_COARSEST_HZ = 6


def noise_floor(spectrograms: list[Power]) -> tuple[Power, Power]:
    """The middle of each band, as a share of the Nyquist frequency, and the noise's power there."""
    frames = min(_CELL_FRAMES, max(map(len, spectrograms)))
    if not frames:
        return np.empty(0), np.empty(0)
    usable, bins = [one for one in spectrograms if len(one) >= frames], spectrograms[0].shape[1]
    edges = [0]
    while edges[-1] < bins:
        narrowest = _BAND_BINS[0] if edges[-1] >= 8 else 2
        width = int(np.clip(edges[-1] * _BAND_WIDTH, narrowest, _BAND_BINS[1]))
        edges.append(bins if edges[-1] + 1.5 * width > bins else edges[-1] + width)
    bands = list(itertools.pairwise(edges))
    cells = ([_cells(one[:, first:stop], frames) for one in usable] for first, stop in bands)
    floor = np.array([_band_floor(np.concatenate(own), frames) for own in cells])
    # A band that stands out of its neighbours holds a note that never ends.
    around = np.median(sliding_window_view(np.pad(floor, 1, "edge"), 3), axis=1)
    floor[3:] = np.minimum(floor, around)[3:]
    return (np.sum(bands, axis=1) - 1) / 2 / (bins - 1), floor


def _cells(spectrogram: Power, frames: int) -> Power:
    return np.asarray(sliding_window_view(spectrogram, frames, axis=0).mean(axis=2))


@cache
def _of_noise(frames: int) -> tuple[float, float, float]:
    """The cells of unit noise: the `_QUIET` quantile, the mean under it, and the 1 % quantile."""
    noise = np.random.default_rng(0).standard_normal(1 << 16)
    cells = np.sort(_cells(powers(noise, 256), frames)[:, 2:-2], axis=None)
    quiet = cells[: int(_QUIET * len(cells))]
    return float(quiet[-1]), float(quiet.mean()), float(cells[len(cells) // 100])


def _band_floor(cells: Power, frames: int) -> float:
    top, mean, lowest = _of_noise(frames)
    rising = np.sort(cells, axis=None) + 1e-300
    means = np.cumsum(rising) / np.arange(1, len(rising) + 1)
    most = float(rising[len(rising) // 100]) / lowest
    least = max(int(_LEAST_SHARE * len(rising)), min(_LEAST_CELLS, len(rising) // 3))
    crowded = least + np.flatnonzero(means[least:] >= mean / top * rising[least:])
    if not len(crowded):
        return _UNSEEN * most
    # The fewer cells lie on the floor, the likelier it is the signal's own.
    trust = min(crowded[-1] / len(rising) / _QUIET, 1) ** 0.5
    return float(min(means[crowded[-1]] / mean, 2 * most) * trust)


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

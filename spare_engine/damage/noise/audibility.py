"""Whether a recording's noise would be heard. docs/diagnosis.md has the reasoning.

Every recording has a quietest level. It is a noise only if the sound keeps coming to rest on it.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from spare_engine.audio import Samples
from spare_engine.damage.noise.spectra import powers
from spare_engine.framework.arrays import Indices, Mask, Power
from spare_engine.monitor import Monitor

# The ear's critical bands, in Hz, from the lowest that a loudspeaker gives.
_EDGES = (
    *(30, 100, 200, 300, 400, 510, 630, 770, 920, 1080, 1270, 1480, 1720),
    *(2000, 2320, 2700, 3150, 3700, 4400, 5300, 6400, 7700, 9500, 12000, 15500),
)
_FRAME_SECONDS = 0.17  # Long enough to look between the partials of a voice, or lines of hum.
_SHORTEST_SECONDS = 0.9  # In less, one syllable or one note passes for a steady sound.
_CELL_VALUES, _CELL_FRAMES = 160, 6  # A band's level is the mean of 160 values, or of 6 frames.
_LOWEST = 0.05  # The quantile of the levels that counts as the lowest.
_LEAST_SHARE, _LEAST_SPREAD = 0.15, 0.5  # Of the time; and from the first showing to the last.
_LEAST_BANDS = 3
# Summed over the bands. Sound without pauses is often steady for a while, so it needs more.
_LEAST_SECONDS, _LEAST_SECONDS_WITH_PAUSES = 8, 3
_LEAST_PAUSE_SECONDS = 0.2  # The dip before each beat of a drum is shorter.

# These are ratios of powers.
_BAND_DEPTH, _PAUSE_DEPTH = 2.8, 3.2
_BAND_TONALITY, _PAUSE_TONALITY = 1.5, 2.2
_PAUSE_LEVEL = 0.25
_HEARD, _HEARD_UNWEIGHTED = 10 ** (-32 / 10), 10 ** (-22 / 10)
_CROWDING = 1.5


class _Bands(NamedTuple):
    """The power in each, as (bands, frames): the `whole`, and what lies `between` its partials."""

    whole: Power
    between: Power


def is_audible(parts: Sequence[Samples], rate: float, monitor: Monitor) -> bool:
    """Of a recording of which these `parts`, as (frames, channels), were read."""
    length = 1 << round(np.log2(_FRAME_SECONDS * rate))
    edges = np.array([edge for edge in _EDGES if edge <= rate / 2])
    bins, weights = np.ceil(edges * length / rate).astype(int), _a_weights(edges)
    hop, channels = length / 4 / rate, parts[0].shape[1]
    programme, floors = np.zeros((2, 2, channels))  # Each weighted, and unweighted.
    for channel in range(channels):
        each = [_bands(powers(part[:, channel], length), bins) for part in parts]
        bands = _Bands(*map(np.hstack, zip(*each, strict=True)))
        if length / rate + hop * bands.whole.shape[1] >= _SHORTEST_SECONDS:
            programme[:, channel] = weights @ bands.whole.mean(axis=1), bands.whole.sum(0).mean()
            paused, in_pauses = _in_pauses(bands, weights, hop)
            floor, seconds = _in_bands(bands, np.diff(bins), hop)
            floor *= seconds >= (_LEAST_SECONDS_WITH_PAUSES if paused else _LEAST_SECONDS)
            floors[:, channel] = max(float(floor @ weights), in_pauses), floor.sum()
        monitor.report((channel + 1) / channels)
    # The loudest channel sets the volume at which all are heard.
    limits = programme.max(axis=1) * [_HEARD, _HEARD_UNWEIGHTED]
    return bool(np.any(floors.max(axis=1) > limits))


def _bands(spectrogram: Power, bins: Indices) -> _Bands:
    rows = [spectrogram[:, first:stop] for first, stop in itertools.pairwise(bins)]
    # The median of a noise's bins is ln 2 of their mean, and a few partials hardly move it.
    between = [np.median(row, axis=1) * row.shape[1] / np.log(2) for row in rows]
    return _Bands(np.array([row.sum(axis=1) for row in rows]), np.array(between))


def _in_bands(bands: _Bands, widths: Indices, hop: float) -> tuple[Power, float]:
    """The floor in each band in which it lies bare, and for how long it does in all."""
    floors, seconds = np.zeros((2, len(widths)))
    for index, width in enumerate(widths):
        frames = int(np.clip(round(_CELL_VALUES / width), 1, _CELL_FRAMES))
        whole, between = (_smoothed(one[index], frames) for one in bands)
        resting, above = _lowest_layers(between, _BAND_DEPTH)
        bare = resting & (whole < _BAND_TONALITY * between)
        if _recurs(bare) and bare.sum() > _CROWDING * above.sum():
            floors[index], seconds[index] = between[resting].mean(), hop * bare.sum()
    return floors, float(seconds.sum()) * (np.count_nonzero(seconds) >= _LEAST_BANDS)


def _in_pauses(bands: _Bands, weights: Power, hop: float) -> tuple[bool, float]:
    """Whether there are pauses, and their floor. It shows a noise too restless for one band."""
    whole, between = (_smoothed(weights @ one, 2) for one in bands)
    resting, above = _lowest_layers(whole, _PAUSE_DEPTH)
    level, floor = whole[resting].mean(), between[resting].mean()
    runs = np.diff(np.flatnonzero(np.diff(resting, prepend=False, append=False)))[::2]
    signs = (
        _recurs(resting),
        hop * runs.max() >= _LEAST_PAUSE_SECONDS,
        resting.sum() > _CROWDING * above.sum(),
        level < _PAUSE_TONALITY * floor,
    )
    paused = bool(level < _PAUSE_LEVEL * whole.mean())
    return paused, float(floor) if paused and all(signs) else 0.0


def _lowest_layers(levels: Power, depth: float) -> tuple[Mask, Mask]:
    """The moments within `depth` of the lowest level, and those in as deep a layer above."""
    lowest = np.sort(levels)[int(_LOWEST * len(levels))]
    resting = levels <= depth * lowest
    return resting, ~resting & (levels < depth * depth * lowest)


def _recurs(moments: Mask) -> bool:
    """The end of a note that dies away is quiet only once."""
    places = np.flatnonzero(moments)
    often = len(places) >= _LEAST_SHARE * len(moments)
    return bool(often and np.ptp(places) >= _LEAST_SPREAD * len(moments))


def _smoothed(levels: Power, frames: int) -> Power:
    return np.asarray(np.convolve(levels, np.ones(frames) / frames, "valid"), np.float64)


def _a_weights(edges: Power) -> Power:
    """The A curve of IEC 61672 in the middle of each band, as powers, to a common factor."""
    square = ((edges[1:] + edges[:-1]) / 2) ** 2
    poles = np.array([20.6, 20.6, 107.7, 737.9, 12194, 12194])[:, None]
    return np.asarray(square**4 * 12194.0**4 / np.prod(square + poles**2, axis=0))

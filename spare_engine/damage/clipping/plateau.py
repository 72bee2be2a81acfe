"""Telling a top that was cut off from one that is merely round.

Each function looks at the positive side of some loud `blocks` of a signal, as (blocks, samples).
"""

from typing import NamedTuple

import numpy as np

from spare_engine.audio import Samples

_NEIGHBOURS = 16  # The values just under the peak that it is compared with.
_PILE_UP = 3  # A quantised sine's top value is up to 1/(√2 − 1) = 2.4 times as common as the next.
_LIMITER_TIES = 0.15  # At most this share of the samples beside a limited peak equal it.
_DITHER_DEPTHS = 2.0 ** np.arange(-17, -7.4, 0.5)  # As shares of the peak.
_BLUR_DEPTHS = np.geomspace(0.002, 0.7, 130)
_WIDEST_RIPPLE = 0.35
# The blur spoils the shoulders too, so clipping is taken to begin this many ripples under the top,
# within these shares of its height.
_LEVEL_RIPPLES, _LEVEL_LIMITS = 4, (0.7, 0.87)


class Plateau(NamedTuple):
    """Samples from `level` up are clipped. See `Ceiling` for `height` and `ripple`."""

    level: float
    height: float | None = None
    ripple: float = 0.0


class Blur(NamedTuple):
    """The band in which a signal lingers most, with two signs of whether it is a `plateau`.

    crowding   the time spent in the band over that spent in one as wide below it: under 1 for
               most clean sound, and 2.4 for a steady tone
    flatness   how high the shoulders of its runs stand against their middles: 0.53 for any
               round peak, and 1 for a flat one
    """

    plateau: Plateau
    crowding: float
    flatness: float


def sharp_plateau(blocks: Samples) -> Plateau | None:
    """A top that is flat to the last bit, or but for dither."""
    peak = float(blocks.max())
    if peak <= 0 or blocks.shape[1] < 4:
        return None
    if not (depth := _dither_depth(blocks, peak)):
        if not _is_cut_off(blocks, peak):
            return None
        # Dither over only two values makes the upper one look like an exact top.
        if not (depth := _dither_depth(blocks, peak, past_exact=True)):
            return Plateau(peak)
    height = float(np.median(blocks[blocks >= peak - depth]))
    return Plateau(peak - 2 * depth, height, depth / height)


def blur(blocks: Samples) -> Blur | None:
    """The likeliest top after resampling, lossy coding or soft saturation."""
    signal = blocks.ravel().astype(np.float64)
    peak = signal.max()
    lows, highs = np.minimum(signal[1:], signal[:-1]), np.maximum(signal[1:], signal[:-1])
    loud = highs > 0.2 * peak
    if peak <= 0 or not loud.any():
        return None
    # Time is counted in quarters of a sample, along straight lines between the samples.
    lows, highs = lows[loud], highs[loud]
    values = np.sort(lows + (highs - lows) * np.arange(0.125, 1, 0.25)[:, None], axis=None)
    edges = peak * (1 - _BLUR_DEPTHS)
    first = np.searchsorted(values, edges)
    inside = len(values) - first
    widths = values[np.minimum(first + inside * 4 // 5, len(values) - 1)] - edges
    # Coarse rounding crowds the samples onto each of its steps.
    quantum = np.diff(np.unique(highs)[-_NEIGHBOURS:]).min(initial=np.inf)
    widths = np.maximum(widths, min(2 * quantum, peak))
    below = np.maximum(first - np.searchsorted(values, edges - widths), 0)
    runs = (np.searchsorted(np.sort(lows), edges) - np.searchsorted(np.sort(highs), edges)) / 2
    crowding = (inside - 2 * runs) / (below + runs + 8 + 3 * np.sqrt(below))
    best = int(np.argmax(crowding * (widths < _WIDEST_RIPPLE * edges)))
    if crowding[best] <= 0:
        return None
    height, width = float(values[first[best] + inside[best] // 2]), float(widths[best])
    share = float(np.clip(1 - _LEVEL_RIPPLES * width / height, *_LEVEL_LIMITS))
    plateau = Plateau(share * height, height, width / height)
    foot = height - min(max(3 * width, 0.05 * height), 0.8 * height)
    return Blur(
        plateau, float(crowding[best]), _flatness(signal - foot, edges[best] - foot, plateau)
    )


def _flatness(signal: Samples, reach: float, plateau: Plateau) -> float:
    """Of the runs above 0 that come up to `reach`."""
    starts, stops = (
        np.flatnonzero(np.diff(signal > 0, prepend=False, append=False)).reshape(-1, 2).T
    )
    chosen = (stops - starts >= 4) & (np.maximum.reduceat(signal, starts) >= reach)
    starts, lengths = starts[chosen], (stops - starts)[chosen]
    if len(starts) < 4:
        return 0.0
    # A steady tone repeats one shape, and its overtones can make that as flat as a broad ripple.
    spread = np.subtract(*np.quantile(lengths, (0.8, 0.2)))
    if plateau.ripple > 0.05 and spread <= max(0.1 * np.median(lengths), 1):
        return 0.0
    places = starts - 0.5 + lengths * np.array([[0.15], [0.85], [0.4], [0.6]])
    heights = np.interp(places, np.arange(len(signal)), signal) @ lengths
    return float(heights[:2].sum() / heights[2:].sum())


def _dither_depth(blocks: Samples, peak: float, *, past_exact: bool = False) -> float:
    """How deep the layer is that dither has spread a flat top over, or 0 if there is none."""
    pairs = np.minimum(blocks[:, 1:], blocks[:, :-1])
    depths = np.sort(peak - pairs[pairs > 0.9 * peak].astype(np.float64))
    exact = np.searchsorted(depths, 0, "right")
    within, around = np.searchsorted(depths, np.outer((1, 4), peak * _DITHER_DEPTHS), "right")
    # A round top has as many pairs of samples within one depth as in the next three.
    sharpness = within / (around - within + 2)
    if past_exact:
        sharpness *= within > 2 * exact
    best = int(np.argmax(sharpness))
    depth = float(peak * _DITHER_DEPTHS[best])
    before, middle, after = blocks[:, :-2], blocks[:, 1:-1], blocks[:, 2:]
    layer = np.minimum(np.minimum(before, after), middle) >= peak - depth
    dips = np.count_nonzero(layer & (middle < before) & (middle < after))
    rough = dips > 0.01 * within[best] + 2 or within[best] > 2 * exact
    return depth if sharpness[best] >= 4 and layer.any() and rough else 0.0


def _is_cut_off(blocks: Samples, peak: float) -> bool:
    """Samples pile up on the peak, or, if only a few were cut, meet it in a corner.

    A smooth peak that rounding has flattened does neither. A limiter piles samples up too, but
    nearly always one at a time.
    """
    # Values that only double precision tells apart are one value that recurs, as in a tone.
    values, counts = np.unique(np.round(blocks / np.float64(peak) * 2**24), return_counts=True)
    values, counts = values[-_NEIGHBOURS - 1 :] * peak / 2**24, counts[-_NEIGHBOURS - 1 :]
    if len(values) < 2:
        return False
    step = float(np.diff(values).min())
    # Off the grid, the smallest step is no quantum, only a sign of a signal with few values.
    on_grid = abs(peak / step - round(peak / step)) < 1e-3
    rounding_slope = 8 * step if on_grid else min(8 * step, 0.05 * peak)

    at_peak, steps = blocks == peak, np.abs(np.diff(blocks))
    flat = at_peak[:, :-2] & at_peak[:, 1:-1] & at_peak[:, 2:]
    ways = steps[:, :-2][flat[:, 1:]], steps[:, 2:][flat[:, :-1]]  # In and out.
    corner = min(way.max(initial=0) for way in ways)
    if corner > rounding_slope and flat.sum() > 0.1 * at_peak.sum():
        return True
    if counts[-1] <= _PILE_UP * counts[:-1].max():
        return False
    drops = np.append(steps[at_peak[:, 1:]], steps[at_peak[:, :-1]])
    as_rough_as_noise = len(drops) and np.median(drops) > 0.8 * peak
    return bool(np.mean(drops == 0) > _LIMITER_TIES or as_rough_as_noise)

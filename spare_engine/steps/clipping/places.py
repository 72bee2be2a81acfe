"""Where a channel's overloads lie."""

import numpy as np

from spare_engine.audio import Samples, runs_in
from spare_engine.framework.arrays import Mask
from spare_engine.region import Regions
from spare_engine.steps.clipping.block_peaks import BLOCK
from spare_engine.steps.clipping.classification import Classified
from spare_engine.steps.clipping.low_cut import RINGING_SECONDS
from spare_engine.steps.clipping.overloads import Overloads
from spare_engine.steps.passages import regions_around

_DENSEST_SECONDS = 10


def regions_of(
    found: Classified, peaks: Samples, channel: int, length: int, rate: float
) -> Regions:
    """`peaks` are the channel's `BlockPeaks.peaks`."""
    mask = found.overloads.sample_mask
    exact = Overloads(mask.rails) if mask else found.overloads
    spans = [BLOCK * runs_in(_touched(exact, peaks))]
    if mask and mask.whole and not mask.curve:
        marked = np.flatnonzero(mask.runs.sides)
        spans.append(mask.runs.places[np.column_stack([marked, marked + 1])])
    elif mask:
        spans.append(np.array([(one.start, one.stop) for one in found.spans]))
    ringing = RINGING_SECONDS if found.overloads.low_cut else 0
    return regions_around(np.vstack(spans), channel, length, rate, ringing)


def densest(overloads: Overloads, peaks: Samples, length: int, rate: float) -> range:
    """Some seconds in which the most blocks reach the levels."""
    touched = _touched(overloads, peaks)
    width = min(round(_DENSEST_SECONDS * rate / BLOCK), len(touched))
    sums = np.cumsum(np.r_[0, touched])
    counts = sums[width:] - sums[:-width]
    best = runs_in(counts == counts.max())[0]
    start = int(best.sum() - 1) // 2 * BLOCK
    return range(start, min(start + width * BLOCK, length))


def _touched(overloads: Overloads, peaks: Samples) -> Mask:
    """A block in which a quieter take begins counts for it."""
    edges = BLOCK * np.arange(peaks.shape[1] + 1)
    ceilings = (one._replace(start=one.start // BLOCK * BLOCK) for one in overloads.ceilings)
    widened = Overloads(tuple(ceilings), overloads.wraps)
    return np.logical_or(*widened.touched(-peaks[0], peaks[1], edges))

"""True flat tops, which levels describe exactly."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from spare_engine.audio import Audio, Samples
from spare_engine.steps.clipping.block_peaks import BLOCK
from spare_engine.steps.clipping.overloads import Ceiling
from spare_engine.steps.clipping.sample_mask import BlockDetection

_MOST_BLOCKS = 256  # That are read to judge one top.
_OVERLAP = 3  # A corner with its flat top then lies whole in some block.
_NEIGHBOURS = 16  # The values just under the peak that it is compared with.
_PILE_UP = 3  # A quantised sine's top value is up to 1/(√2 − 1) = 2.4 times as common as the next.
_LIMITER_TIES = 0.15  # At most this share of the samples beside a limited peak equal it.
_FULL_SCALE, _FEW_HITS, _STEEP = 2**-15, 64, 25
_LIKELY, _MOSTLY, _FEWEST = 0.6, 0.8, 8
_AUDIBLE, _CLOSE_BLOCKS = 0.06, 200
_THIN = 1.5e-3  # A top that keeps within this share of its height is flat but for dither.


@dataclass(frozen=True)
class Side:
    """One `side` (±1) of a channel, with the `peaks` of its blocks on that side."""

    audio: Audio
    channel: int
    side: int
    peaks: Samples
    offset: float

    @property
    def repeats_lower(self) -> bool:
        """Whether blocks close together share a peak under the highest, as in a quieter take."""
        lower = (self.peaks < self.peaks.max()) & (self.peaks > _AUDIBLE * self.peaks.max())
        peaks, places = self.peaks[lower], np.flatnonzero(lower)
        order = np.argsort(peaks, kind="stable")
        same = peaks[order][2:] == peaks[order][:-2]
        return bool(np.any(same & (places[order][2:] - places[order][:-2] < _CLOSE_BLOCKS)))

    def flat_top(self) -> Ceiling | None:
        """The exact rule: the peak is flat to the last bit, and not merely round."""
        # With few digits, the offset leaves integer samples on their grid.
        digits, exponent = math.frexp(self.side * self.offset)
        base = np.float64(math.ldexp(round(128 * digits), exponent - 7))
        heights, length = self.peaks - base, min(BLOCK + _OVERLAP, self.audio.shape[0])
        if heights.max() <= 0 or length < 4:
            return None
        loudest = np.argsort(-heights, kind="stable")[:_MOST_BLOCKS]
        loudest = loudest[heights[loudest] >= 0.5 * heights.max()]
        starts = np.minimum(loudest * BLOCK, self.audio.shape[0] - length).tolist()
        blocks = np.array([self._samples(start, start + length) for start in starts]) - base
        full_scale = 0 <= 1 - self.peaks.max() <= _FULL_SCALE
        flat = _is_cut_off(blocks, float(blocks.max()), full_scale=bool(full_scale))
        return Ceiling(self.side, self.side * float(self.peaks.max())) if flat else None

    def dithered_top(self, detections: Sequence[BlockDetection]) -> Ceiling | None:
        """A thin layer at the peak that holds most of what the detector marks."""
        side, top = self.side, float(self.peaks.max()) - self.side * self.offset
        heights = np.concatenate([detection.heights(side, _LIKELY) for detection in detections])
        if len(heights) < _FEWEST or np.mean(heights >= top) > _MOSTLY**2:
            return None
        middle = float(np.median(heights))
        depth = float(max(top - middle, 2 * np.quantile(np.abs(heights - middle), _MOSTLY)))
        level, height = (side * one + self.offset for one in (middle - 2 * depth, middle))
        return Ceiling(side, level, height, depth / middle) if depth < _THIN * middle else None

    def quieter_takes(self, detections: Sequence[BlockDetection]) -> Iterator[Ceiling]:
        """Where the detector marks one value, as far as the signal stays under it."""
        done = 0
        for detection in (
            detection
            for detection in detections
            if len(detection.heights(self.side, _LIKELY)) >= _FEWEST
        ):
            places = detection.start + np.flatnonzero(
                self.side * detection.probabilities.samples > _LIKELY
            )
            values = self._samples(detection.start, places[-1] + 1)[places - detection.start]
            level, place = values.max(), int(places[values.argmax()])
            if place >= done and level < self.peaks.max() and np.mean(values == level) > _MOSTLY:
                start, done = self._stretch(place, level)
                yield Ceiling(self.side, self.side * float(level), start=start, stop=done)

    def _stretch(self, place: int, level: float) -> tuple[int, int]:
        blocks, own = np.flatnonzero(self.peaks > level), place // BLOCK
        near = np.r_[blocks[blocks < own][-1:], own, blocks[blocks > own][:1]] * BLOCK
        over = [one + np.flatnonzero(self._samples(one, one + BLOCK) > level) for one in near]
        louder = np.concatenate([[-1], *over, [self.audio.shape[0]]])
        after = np.searchsorted(louder, place)
        return int(louder[after - 1]) + 1, int(louder[after])

    def _samples(self, start: int, stop: int) -> Samples:
        return self.side * self.audio[start:stop][:, self.channel]


def _is_cut_off(blocks: Samples, peak: float, *, full_scale: bool) -> bool:
    """Samples pile up on the peak, or, if only a few were cut, meet it in a corner.

    A smooth peak that rounding has flattened does neither. A limiter piles samples up too, but
    nearly always one at a time.
    """
    # Values that only double precision tells apart are one value that recurs, as in a tone.
    for highest in (blocks[blocks > 0.8 * peak], blocks):  # Sorting them all takes long.
        values, counts = np.unique(np.round(highest / np.float64(peak) * 2**24), return_counts=True)
        if len(values) > _NEIGHBOURS + 1:
            break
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
    drops = np.append(steps[at_peak[:, 1:]], steps[at_peak[:, :-1]])
    # At full scale even a short run is no chance, unless a steady tone repeats it.
    if full_scale and counts[-1] < _FEW_HITS and drops.min() == 0:
        return bool(drops.max() > rounding_slope * (1 if counts[-1] > 2 else _STEEP))
    if counts[-1] <= _PILE_UP * counts[:-1].max():
        return False
    as_rough_as_noise = len(drops) and np.median(drops) > 0.8 * peak
    return bool(np.mean(drops == 0) > _LIMITER_TIES or as_rough_as_noise)

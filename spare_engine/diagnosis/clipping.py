"""Finding flat tops, in each channel and polarity."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spare_engine.audio import Audio, Samples
from spare_engine.framework.arrays import Mask
from spare_engine.monitor import UNWATCHED, Monitor
from spare_engine.settings import Levels

_NEIGHBOURS = 16  # The values just under the peak that it is compared with.
_PILE_UP = 3  # A quantised sine's top value is up to 1/(√2 − 1) = 2.4 times as common as the next.
_SNAP = 1e-3  # A level may miss a flat top by this share: 0.01 dB, or the rounding of a file.


@dataclass(frozen=True)
class Clipping:
    """The `levels` of each channel, and how many of all the `samples` are `clipped`."""

    levels: tuple[Levels, ...]
    clipped: int
    samples: int

    @property
    def share(self) -> float:
        return self.clipped / max(self.samples, 1)


def clipped_samples(signal: Samples, levels: Levels) -> tuple[Mask, Mask]:
    """Ω₋ and Ω₊: the samples at or past the low and the high level, in the signal's precision."""
    low = -np.inf if levels.low is None else levels.low
    high = np.inf if levels.high is None else levels.high
    return signal <= low, signal >= high


def find_clipping(
    audio: Audio, given: Sequence[Levels] | None = None, monitor: Monitor = UNWATCHED
) -> Clipping:
    """Find the flat tops, or count the samples past the levels `given` for each channel."""
    frames, channels = audio.shape
    tops = [(_Top(), _Top()) for _ in range(channels)]
    for chunk in monitor.part(0, 0.8).chunks(audio):
        for (bottom, top), signal in zip(tops, np.ascontiguousarray(chunk.T), strict=True):
            bottom.add(-signal)
            top.add(signal)
    levels = tuple(Levels(_negated(bottom.flat_level()), top.flat_level()) for bottom, top in tops)
    if given is not None:
        levels = snap_levels(given, levels)
        clipped = sum(
            int(np.count_nonzero(side))
            for chunk in monitor.part(0.8, 1).chunks(audio)
            for signal, level in zip(chunk.T, levels, strict=True)
            for side in clipped_samples(signal, level)
        )
    else:
        clipped = sum(top.at_peak for pair in tops for top in pair if top.flat_level())
    return Clipping(levels, clipped, frames * channels)


def snap_levels(
    given: Sequence[Levels], flat_tops: Sequence[Levels], reach: float = _SNAP
) -> tuple[Levels, ...]:
    """The levels `given`, but a flat top for any that misses it by at most the share `reach`."""

    def snapped(wanted: float | None, found: float | None) -> float | None:
        near = wanted is not None and found is not None and 1 < wanted / found <= 1 + reach
        return found if near else wanted

    return tuple(Levels(*map(snapped, *pair)) for pair in zip(given, flat_tops, strict=True))


class _Top:
    """What is known of the highest values of a signal that arrives in chunks."""

    def __init__(self) -> None:
        self._values = np.empty(0)  # The highest distinct values, rising.
        self._counts = np.empty(0, np.int64)
        self._corner = 0.0  # The largest step to or from three equal samples at the peak.
        self._smallest_step = np.inf
        self._tail = np.empty(0, np.float32)

    @property
    def at_peak(self) -> int:
        return int(self._counts[-1])

    def add(self, chunk: Samples) -> None:
        signal = np.concatenate([self._tail, chunk])
        self._tail = signal[-3:]
        peak = float(signal.max())
        if len(self._values) and peak > self._values[-1]:
            self._corner = 0.0
        if len(self._values) <= _NEIGHBOURS or peak >= self._values[0]:
            self._count(chunk)
        if peak == self._values[-1]:
            self._measure_corners(signal, peak)

    def flat_level(self) -> float | None:
        """The peak, if the signal was cut off there.

        Samples then pile up on it, or, if only a few were cut, meet it in a corner. A smooth peak
        that rounding has flattened does neither.
        """
        if len(self._values) < 2 or self._values[-1] <= 0:
            return None
        peak = float(self._values[-1])
        # Values that only double precision tells apart are one value that recurs, as in a tone.
        _, group = np.unique(np.round(self._values / peak * 2**24), return_inverse=True)
        counts = np.bincount(group, self._counts)
        if len(self._values) > _NEIGHBOURS:
            counts = counts[1:]  # The lowest may have more such twins than were kept.
        piled_up = len(counts) > 1 and counts[-1] > _PILE_UP * counts[:-1].max()
        return peak if piled_up or self._corner > self._rounding_slope(peak) else None

    def _rounding_slope(self, peak: float) -> float:
        """The largest step that a smooth peak can have beside samples that rounding made equal."""
        step = max(float(self._smallest_step), 1e-30 * peak)
        on_grid = abs(peak / step - round(peak / step)) < 1e-3
        # Off the grid, the smallest step is no quantum, only a sign of a signal with few values.
        return 8 * step if on_grid else min(8 * step, 0.05 * peak)

    def _count(self, chunk: Samples) -> None:
        if len(self._values) > _NEIGHBOURS:
            chunk = chunk[chunk >= self._values[0]]
        values, counts = np.unique(chunk, return_counts=True)
        kept = slice(-_NEIGHBOURS - 1, None)
        merged, group = np.unique(np.append(self._values, values[kept]), return_inverse=True)
        self._values = merged[kept]
        self._counts = np.bincount(group, np.append(self._counts, counts[kept]))[kept].astype(int)

    def _measure_corners(self, signal: Samples, peak: float) -> None:
        steps = np.abs(np.diff(signal))
        self._smallest_step = min(self._smallest_step, steps[steps > 0].min(initial=np.inf))
        at_peak = signal == peak
        flat = at_peak[:-2] & at_peak[1:-1] & at_peak[2:]
        for beside in (steps[:-2][flat[1:]], steps[2:][flat[:-1]]):
            self._corner = max(self._corner, float(beside.max(initial=0)))


def _negated(level: float | None) -> float | None:
    return None if level is None else -level

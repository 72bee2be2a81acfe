"""Where a recording is clipped, and what that leaves known of the true signal."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from spare_engine.audio import Samples
from spare_engine.framework.arrays import Indices, Mask
from spare_engine.framework.bounds import Bounds, Levels

_ROUNDING = 1e-3  # 0.01 dB, or what storing a level in a file does to it.


class Ceiling(NamedTuple):
    """From frame `start` to `stop`, samples at or past `level` on one `side` (±1) are clipped.

    Where dither or an encoder has made the flat top ripple, `height` is its middle, and `ripple`
    its width as a share of that.
    """

    side: int
    level: float
    height: float | None = None
    ripple: float = 0.0
    start: int = 0
    stop: int = sys.maxsize

    @property
    def lasts(self) -> bool:
        """Whether it holds for the whole recording."""
        return (self.start, self.stop) == (0, sys.maxsize)

    def holds(self, signal: Samples, frames: Indices) -> Mask:
        past = signal >= self.level if self.side > 0 else signal <= self.level
        if not self.lasts:
            past &= (frames >= self.start) & (frames < self.stop)
        return past


@dataclass(frozen=True, eq=False)
class Wraps:
    """Overloads that wrapped round at ±`rail`. From each of the `places` on, `turns` were lost."""

    rail: float
    places: Indices
    turns: NDArray[np.int8]

    def at(self, frames: Indices) -> NDArray[np.int8]:
        return np.append(np.int8(0), self.turns)[np.searchsorted(self.places, frames, "right")]

    def undo(self, signal: Samples, frames: Indices) -> Samples:
        turns = self.at(frames)
        return np.where(turns, signal + 2 * self.rail * turns, signal).astype(signal.dtype)


@dataclass(frozen=True)
class Overloads:
    """One channel's. The `ceilings` apply once the `wraps` are undone.

    Each method takes samples with the numbers of their `frames`.
    """

    ceilings: tuple[Ceiling, ...] = ()
    wraps: Wraps | None = None

    @classmethod
    def at(cls, levels: Levels) -> Self:
        sides = zip((-1, 1), levels, strict=True)
        return cls(tuple(Ceiling(side, level) for side, level in sides if level is not None))

    def __bool__(self) -> bool:
        return bool(self.ceilings or self.wraps)

    @property
    def levels(self) -> Levels:
        """The outermost level on each side."""
        lows, highs = ([one.level for one in self.ceilings if one.side == s] for s in (-1, 1))
        low, high = (-self.wraps.rail, self.wraps.rail) if self.wraps else (None, None)
        return Levels(min(lows, default=low), max(highs, default=high))

    def levels_along(self, frames: Indices) -> Samples:
        """The low and the high level in force at each of the `frames`, or ∓∞ where none is."""
        reach = np.full((2, len(frames)), self.wraps.rail if self.wraps else np.inf)
        for one in self.ceilings:
            row, acting = reach[int(one.side > 0)], (frames >= one.start) & (frames < one.stop)
            row[acting] = np.minimum(row[acting], one.side * one.level)
        return np.asarray(reach * [[-1], [1]])

    @property
    def ripple(self) -> float:
        return max((ceiling.ripple for ceiling in self.ceilings), default=0.0)

    def clipped(self, signal: Samples, frames: Indices) -> tuple[Mask, Mask]:
        """Ω₋ and Ω₊: the samples that are clipped or wrapped, by their true side."""
        if not self.wraps:
            return self._past(signal, signal, frames)
        turns, signal = self.wraps.at(frames), self.wraps.undo(signal, frames)
        under, over = self._past(signal, signal, frames)
        return under | (turns < 0), over | (turns > 0)

    def touched(self, lows: Samples, highs: Samples, edges: Indices) -> tuple[Mask, Mask]:
        """`clipped` for the stretches between the frames `edges`, from their extremes."""
        under, over = self._past(lows, highs, edges[:-1])
        if self.wraps:
            inside = np.diff(np.searchsorted(self.wraps.places, edges)) > 0
            wrapped = inside | (self.wraps.at(edges[:-1]) != 0)
            return under | wrapped, over | wrapped
        return under, over

    def bounds(self, signal: Samples, frames: Indices) -> Bounds:
        signal = self.wraps.undo(signal, frames) if self.wraps else signal
        lower, upper = signal.copy(), signal.copy()
        for ceiling in self.ceilings:
            held = ceiling.holds(signal, frames)
            near, far = (lower, upper) if ceiling.side > 0 else (upper, lower)
            far[held] = ceiling.side * np.inf
            if ceiling.height is not None:  # The ripple's crests say nothing of the signal.
                near[held & (ceiling.side * (signal - ceiling.height) > 0)] = ceiling.height
        return Bounds(lower, upper)

    def with_levels(self, levels: Levels, reach: float) -> Self:
        """These overloads, with `levels` in place of the ceilings that were found.

        A level that misses a flat top by at most the share `reach`, or lies in its ripple, is put
        on it.
        """
        ceilings = [one for one in self.ceilings if not one.lasts]  # A quieter take keeps its own.
        for given in self.at(levels).ceilings:
            tops = (one for one in self.ceilings if one.side == given.side and one.lasts)
            found = next(tops, given)
            missed_by = given.side * (given.level - found.level)
            top = found.level if found.height is None else found.height
            near = missed_by > 0 and given.side * (given.level - top) <= (
                reach + found.ripple
            ) * abs(top)
            level = found.level if near else given.level
            if found.height is None or given.side * (level - found.height) > 0:
                found = given
            ceilings.append(Ceiling(given.side, level, found.height, found.ripple))
        return replace(self, ceilings=tuple(ceilings))

    def _past(self, lows: Samples, highs: Samples, frames: Indices) -> tuple[Mask, Mask]:
        under, over = np.zeros((2, len(frames)), bool)
        for ceiling in self.ceilings:
            if ceiling.side > 0:
                over |= ceiling.holds(highs, frames)
            else:
                under |= ceiling.holds(lows, frames)
        return under, over


@dataclass(frozen=True)
class Clipping:
    """The overloads of all `channels`, and how many of all the `samples` are `clipped`."""

    channels: tuple[Overloads, ...]
    clipped: int = field(default=0, compare=False)
    samples: int = field(default=0, compare=False)

    @classmethod
    def at(cls, levels: Sequence[Levels]) -> Self:
        return cls(tuple(map(Overloads.at, levels)))

    @property
    def levels(self) -> tuple[Levels, ...]:
        return tuple(channel.levels for channel in self.channels)

    @property
    def share(self) -> float:
        return self.clipped / max(self.samples, 1)

    def marks(self, chunk: Samples, start: int) -> Mask:
        """Which samples are clipped in a `chunk` of (frames, channels) that begins at `start`."""
        frames = np.arange(start, start + len(chunk))
        pairs = zip(self.channels, chunk.T, strict=True)
        return np.array([np.logical_or(*one.clipped(signal, frames)) for one, signal in pairs]).T

    def with_levels(self, levels: Sequence[Levels], reach: float = _ROUNDING) -> Self:
        """See `Overloads.with_levels`. The count stays as it was."""
        pairs = zip(self.channels, levels, strict=True)
        return replace(
            self, channels=tuple(found.with_levels(given, reach) for found, given in pairs)
        )

"""Where a recording is clipped, and what that leaves known of the true signal."""

import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from spare_engine.audio import Samples
from spare_engine.framework.arrays import Indices, Mask
from spare_engine.framework.bounds import Bounds, Levels
from spare_engine.steps.bandwidth import Ratio
from spare_engine.steps.clipping.low_cut import LowCut
from spare_engine.steps.clipping.saturation import InverseCurve
from spare_engine.steps.finding import Finding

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


@dataclass(frozen=True, eq=False)
class Runs:
    """From each of the `places` on, samples are clipped on that one of the `sides`, or on none."""

    places: Indices = field(default_factory=lambda: np.zeros(0, np.int64))
    sides: NDArray[np.int8] = field(default_factory=lambda: np.zeros(0, np.int8))

    @classmethod
    def of(cls, stretches: Iterable[tuple[int, NDArray[np.int8]]]) -> Self:
        """From the first frame and the samples' sides of each stretch, in order."""
        parts = [(cls().places, cls().sides)]
        for start, sides in stretches:
            ended = np.append(sides, np.int8(0))
            changes = np.flatnonzero(np.diff(ended, prepend=0))
            parts.append((start + changes, ended[changes]))
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def at(self, frames: Indices) -> NDArray[np.int8]:
        last = np.searchsorted(self.places, frames, "right") - 1
        return np.where(last < 0, np.int8(0), self.sides[last] if len(self.sides) else np.int8(0))

    def raised(self, ratio: Ratio, length: int) -> Self:
        """From the lower rate to `length` frames, each of which goes by the nearest sample."""
        places = -((1 - 2 * self.places) * ratio.down // (2 * ratio.up))
        return replace(self, places=places.clip(0, length))

    def touched(self, edges: Indices, side: int) -> Mask:
        """Which stretches between the frames `edges` hold a sample clipped on `side`."""
        begun = np.searchsorted(self.places[self.sides == side], edges)
        return np.asarray((np.diff(begun) > 0) | (self.at(edges[:-1]) == side))


@dataclass(frozen=True, eq=False)
class SampleMask:
    """Clipping that no level describes, as a mask of samples from the clip detector.

    threshold  the probability from which a sample is marked
    quietest   blocks with a lower peak are not looked at
    offset     the channel's DC offset
    rails      flat tops that are there as well
    passages   outside these frames there are only the rails. With none, it goes on throughout.
    low_cut    came after the clipper; the marks and bounds are of the signal without it
    curve      undoes soft saturation; samples past the `levels` are then rebuilt as well
    levels     about where clipping begins, unless a filter has moved that
    ripple     how rough the tops are, as a share of their height
    runs       the marks: of all the recording if `whole`, or else of a sample of its blocks
    ratio      of the rate at which it is detected and rebuilt. The runs count in the file's frames.
    """

    threshold: float
    quietest: float = 0.0
    offset: float = 0.0
    rails: tuple[Ceiling, ...] = ()
    low_cut: LowCut | None = None
    curve: InverseCurve | None = None
    levels: Levels = Levels(None, None)  # noqa: RUF009  It cannot change.
    ripple: float = 0.0
    runs: Runs = field(default_factory=Runs)
    whole: bool = False
    ratio: Ratio = field(default_factory=Ratio)
    passages: tuple[range, ...] = ()

    def delayed(self, frames: int) -> Self:
        passages = tuple(range(one.start + frames, one.stop + frames) for one in self.passages)
        return replace(
            self, runs=Runs(self.runs.places + frames, self.runs.sides), passages=passages
        )


@dataclass(frozen=True)
class Overloads:
    """One channel's: `ceilings`, which apply once the `wraps` are undone, or else `sample_mask`.

    Each method takes samples with the numbers of their `frames`.
    """

    ceilings: tuple[Ceiling, ...] = ()
    wraps: Wraps | None = None
    sample_mask: SampleMask | None = None

    @classmethod
    def at(cls, levels: Levels) -> Self:
        sides = zip((-1, 1), levels, strict=True)
        return cls(tuple(Ceiling(side, level) for side, level in sides if level is not None))

    def __bool__(self) -> bool:
        return bool(self.ceilings or self.wraps or self.sample_mask)

    @property
    def levels(self) -> Levels:
        """The outermost level on each side."""
        if self.sample_mask:
            return self.sample_mask.levels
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
        return max((one.ripple for one in (*self.ceilings, self.sample_mask) if one), default=0.0)

    @property
    def low_cut(self) -> LowCut | None:
        return self.sample_mask.low_cut if self.sample_mask else None

    def clipped(self, signal: Samples, frames: Indices) -> tuple[Mask, Mask]:
        """Ω₋ and Ω₊: the samples that are clipped or wrapped, by their true side."""
        if self.sample_mask:
            sides = self.sample_mask.runs.at(frames)
            return sides < 0, sides > 0
        if not self.wraps:
            return self._past(signal, signal, frames)
        turns, signal = self.wraps.at(frames), self.wraps.undo(signal, frames)
        under, over = self._past(signal, signal, frames)
        return under | (turns < 0), over | (turns > 0)

    def touched(self, lows: Samples, highs: Samples, edges: Indices) -> tuple[Mask, Mask]:
        """`clipped` for the stretches between the frames `edges`, from their extremes."""
        if self.sample_mask:
            return self.sample_mask.runs.touched(edges, -1), self.sample_mask.runs.touched(edges, 1)
        under, over = self._past(lows, highs, edges[:-1])
        if self.wraps:
            inside = np.diff(np.searchsorted(self.wraps.places, edges)) > 0
            wrapped = inside | (self.wraps.at(edges[:-1]) != 0)
            return under | wrapped, over | wrapped
        return under, over

    def undone(self, signal: Samples, frames: Indices) -> Samples:
        """Without the wraps or the curve, which need no model of the sound."""
        if self.sample_mask and self.sample_mask.curve:
            offset = self.sample_mask.offset
            return self.sample_mask.curve.undo(signal - offset) + offset
        return self.wraps.undo(signal, frames) if self.wraps else signal

    def bounds(self, signal: Samples, frames: Indices) -> Bounds:
        """A clipped sample lies at or past its own value."""
        signal = self.undone(signal, frames)
        lower, upper = signal.copy(), signal.copy()
        if self.sample_mask:
            under, over = self.clipped(signal, frames)
            lower[under], upper[over] = -np.inf, np.inf
        for ceiling in self.ceilings:
            held = ceiling.holds(signal, frames)
            near, far = (lower, upper) if ceiling.side > 0 else (upper, lower)
            far[held] = ceiling.side * np.inf
            if ceiling.height is not None:  # The ripple's crests say nothing of the signal.
                near[held & (ceiling.side * (signal - ceiling.height) > 0)] = ceiling.height
        return Bounds(lower, upper)

    def delayed(self, frames: int) -> Self:
        def later(one: Ceiling) -> Ceiling:
            stop = min(one.stop + frames, sys.maxsize)
            return one if one.lasts else one._replace(start=one.start + frames, stop=stop)

        wraps, mask = self.wraps, self.sample_mask
        return type(self)(
            tuple(map(later, self.ceilings)),
            wraps and replace(wraps, places=wraps.places + frames),
            mask and mask.delayed(frames),
        )

    def with_levels(self, levels: Levels, reach: float) -> Self:
        """These overloads, with `levels` in place of the clipping that was found.

        A level that misses a flat top by at most the share `reach`, or lies in its ripple, is put
        on it.
        """
        known = self.sample_mask.rails if self.sample_mask else self.ceilings
        ceilings = [one for one in known if not one.lasts]  # A quieter take keeps its own.
        for given in self.at(levels).ceilings:
            tops = (one for one in known if one.side == given.side and one.lasts)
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
        return replace(self, ceilings=tuple(ceilings), sample_mask=None)

    def _past(self, lows: Samples, highs: Samples, frames: Indices) -> tuple[Mask, Mask]:
        under, over = np.zeros((2, len(frames)), bool)
        for ceiling in self.ceilings:
            if ceiling.side > 0:
                over |= ceiling.holds(highs, frames)
            else:
                under |= ceiling.holds(lows, frames)
        return under, over


@dataclass(frozen=True)
class Clipping(Finding):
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

    @property
    def whole(self) -> bool:
        """Whether all its marks are known. If not, `clipped` is an estimate."""
        return all(one.sample_mask.whole for one in self.channels if one.sample_mask)

    def shifted(self, span: range, length: int) -> Self:
        channels = tuple(one.delayed(span.start) for one in self.channels)
        return replace(super().shifted(span, length), channels=channels)

    def marks(self, chunk: Samples, start: int) -> Mask:
        """Which samples are clipped in a `chunk` of (frames, channels) that begins at `start`."""
        frames = np.arange(start, start + len(chunk))
        pairs = zip(self.channels, chunk.T, strict=True)
        return np.array([np.logical_or(*one.clipped(signal, frames)) for one, signal in pairs]).T

    def with_levels(self, levels: Sequence[Levels], reach: float = _ROUNDING) -> Self:
        """See `Overloads.with_levels`. They hold everywhere, and the count stays as it was."""
        pairs = zip(self.channels, levels, strict=True)
        channels = tuple(found.with_levels(given, reach) for found, given in pairs)
        return replace(self, channels=channels, doubtful=False, regions=())

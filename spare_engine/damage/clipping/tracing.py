"""Marking a channel's clipped samples with the finder.

Its blocks lie on a fixed grid, so a selection gets the marks that a whole run would give it.
"""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spare_engine.audio import Audio, Samples, read_mirrored
from spare_engine.damage.clipping.overloads import Runs, Traced
from spare_engine.learned.clip_finder import Opinion, judge
from spare_engine.learned.running import BLOCK
from spare_engine.monitor import Monitor

_MARGIN = 192  # Of each block, which it only looks at.
HOP = BLOCK - 2 * _MARGIN
_KEPT_BLOCKS = 128
_NO_EVIDENCE = 0.45


class Look(NamedTuple):
    """At the samples from `start` on, as the finder saw them: less the offset and the low-cut."""

    start: int
    signal: Samples
    opinion: Opinion

    def heights(self, side: int, least: float) -> Samples:
        """Of the samples that are clipped on `side` with at `least` this probability."""
        return side * self.signal[side * self.opinion.samples > least]


class Tracer:
    def __init__(self, audio: Audio, channel: int, rate: float, traced: Traced) -> None:
        self._audio, self._channel, self._rate, self._traced = audio, channel, rate, traced
        self._marks = lru_cache(_KEPT_BLOCKS)(lambda block: self.sides(self.look(block)))

    def look(self, block: int) -> Look:
        audio, channel, traced, start = self._audio, self._channel, self._traced, block * HOP
        reach = start - _MARGIN, start + HOP + _MARGIN
        own = slice(_MARGIN, _MARGIN + min(HOP, audio.shape[0] - start))
        recorded = read_mirrored(audio, *reach)[:, channel]
        signal: Samples = recorded - np.float64(traced.offset)
        if np.abs(signal).max() < traced.quietest:
            return Look(start, signal[own], Opinion(0 * signal[own], 0, 0))
        if traced.low_cut:
            signal = traced.low_cut.undone(audio, channel, self._rate, *reach) - traced.offset
        opinion = judge(signal)
        clipped = min(opinion.clipped, _NO_EVIDENCE if _drops_out(recorded) else 1)
        return Look(
            start,
            signal[own],
            Opinion((opinion.samples * (signal != 0))[own], clipped, opinion.soft),
        )

    def sides(self, look: Look) -> NDArray[np.int8]:
        """−1 or 1 for each clipped sample, and 0 for the others."""
        traced, chances = self._traced, look.opinion.samples
        sides = np.zeros(len(chances), np.int8)
        for side, level in zip((-1, 1), traced.levels, strict=True):
            marked = np.minimum(side * chances, look.opinion.clipped) > traced.threshold
            if traced.curve and level is not None:
                marked |= side * (look.signal + traced.offset - level) >= 0
            sides[marked & (side * look.signal > 0)] = side
        frames = np.arange(look.start, look.start + len(sides))
        for rail in traced.rails:
            recorded = self._audio[look.start : look.start + len(sides)][:, self._channel]
            sides[rail.holds(recorded, frames)] = rail.side
        return sides

    def runs(self, blocks: Iterable[int], monitor: Monitor) -> Runs:
        def marks(block: int) -> tuple[int, NDArray[np.int8]]:
            monitor.check()
            return block * HOP, self._marks(block)

        return Runs.of(map(marks, blocks))


def blocks_of(start: int, stop: int) -> range:
    return range(start // HOP, -(-stop // HOP))


def _drops_out(block: Samples) -> bool:
    """Whether one value is held well inside the block's range. The finder takes that for a top."""
    held = np.convolve(np.diff(block) == 0, np.ones(8), "valid") == 8
    away = np.abs(block[8:][held] - (block.max() / 2 + block.min() / 2))
    return bool(np.any(away < 0.9 * (block.max() / 2 - block.min() / 2)))

"""The sample mask of a channel's clipping, from the clip detector.

Its blocks lie on a fixed grid, so a selection gets the mask that a whole run would give it.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spare_engine.audio import Audio, Samples, read_mirrored
from spare_engine.learned.clip_detector import ClipProbabilities, clip_probabilities
from spare_engine.learned.inference import BLOCK
from spare_engine.monitor import Monitor
from spare_engine.region import Regions, overlap
from spare_engine.steps.bandwidth import Lowered
from spare_engine.steps.clipping.overloads import Runs, SampleMask
from spare_engine.steps.passages import touches

_MARGIN = 192  # Of each block, which it only looks at.
HOP = BLOCK - 2 * _MARGIN
_KEPT_BLOCKS = 128
_NO_EVIDENCE = 0.45


class BlockDetection(NamedTuple):
    """The detector's input and output from `start` on. The offset and the low-cut are undone."""

    start: int
    signal: Samples
    probabilities: ClipProbabilities

    def heights(self, side: int, least: float) -> Samples:
        """Of the samples that are clipped on `side` with at `least` this probability."""
        return side * self.signal[side * self.probabilities.samples > least]


class MaskDetector:
    """Its `runs` leave out the blocks outside the `regions`, if it is given any."""

    def __init__(
        self,
        audio: Audio,
        channel: int,
        rate: float,
        sample_mask: SampleMask,
        regions: Regions = (),
    ) -> None:
        self._regions, self._length, ratio = regions, audio.shape[0], sample_mask.ratio
        self._audio, self._rate = Lowered(audio, ratio), ratio.of(rate)
        self._channel, self._mask = channel, sample_mask
        self._marks = lru_cache(_KEPT_BLOCKS)(lambda block: self.sides(self.detect(block)))

    def detect(self, block: int) -> BlockDetection:
        audio, channel, sample_mask, start = self._audio, self._channel, self._mask, block * HOP
        reach = start - _MARGIN, start + HOP + _MARGIN
        own = slice(_MARGIN, _MARGIN + min(HOP, audio.shape[0] - start))
        recorded = read_mirrored(audio, *reach)[:, channel]
        signal: Samples = recorded - np.float64(sample_mask.offset)
        searched = (overlap(one, range(start, start + HOP)) for one in sample_mask.passages)
        if np.abs(signal).max() < sample_mask.quietest or (
            sample_mask.passages and not any(searched)
        ):
            return BlockDetection(start, signal[own], ClipProbabilities(0 * signal[own], 0, 0))
        if sample_mask.low_cut:
            signal = (
                sample_mask.low_cut.undone(audio, channel, self._rate, *reach) - sample_mask.offset
            )
        probabilities = clip_probabilities(signal)
        clipped = min(probabilities.clipped, _NO_EVIDENCE if _drops_out(recorded) else 1)
        return BlockDetection(
            start,
            signal[own],
            ClipProbabilities(
                (probabilities.samples * (signal != 0))[own], clipped, probabilities.soft
            ),
        )

    def sides(self, detection: BlockDetection) -> NDArray[np.int8]:
        """−1 or 1 for each clipped sample, and 0 for the others."""
        sample_mask, per_sample = self._mask, detection.probabilities.samples
        sides = np.zeros(len(per_sample), np.int8)
        for side, level in zip((-1, 1), sample_mask.levels, strict=True):
            marked = (
                np.minimum(side * per_sample, detection.probabilities.clipped)
                > sample_mask.threshold
            )
            if sample_mask.curve and level is not None:
                marked |= side * (detection.signal + sample_mask.offset - level) >= 0
            sides[marked & (side * detection.signal > 0)] = side
        frames = np.arange(detection.start, detection.start + len(sides))
        for rail in sample_mask.rails:
            recorded = self._audio[detection.start : detection.start + len(sides)][:, self._channel]
            sides[rail.holds(recorded, frames)] = rail.side
        return sides

    def runs(self, span: range, monitor: Monitor) -> Runs:
        """Of the blocks that hold a `span`. Both count in the recording's own frames."""
        up, down = ratio = self._mask.ratio

        def marks(block: int) -> tuple[int, NDArray[np.int8]]:
            monitor.check()
            return block * HOP, self._marks(block)

        def is_inside(block: int) -> bool:
            frames = range(block * HOP * down // up, (block + 1) * HOP * down // up)
            return touches(self._regions, self._channel, frames)

        stop = min(-(-span.stop * up // down) + ratio.reduces, self._audio.shape[0])
        blocks = filter(is_inside, blocks_of(span.start * up // down, stop))
        return Runs.of(map(marks, blocks)).raised(ratio, self._length)


def blocks_of(start: int, stop: int) -> range:
    return range(start // HOP, -(-stop // HOP))


def _drops_out(block: Samples) -> bool:
    """Whether one value is held well inside the block's range, which would pass for a top."""
    held = np.convolve(np.diff(block) == 0, np.ones(8), "valid") == 8
    away = np.abs(block[8:][held] - (block.max() / 2 + block.min() / 2))
    return bool(np.any(away < 0.9 * (block.max() / 2 - block.min() / 2)))

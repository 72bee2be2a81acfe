"""What the speech network would keep of a recording, and what it would remove."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from spare_engine.audio import Audio, read_padded
from spare_engine.framework.arrays import Power
from spare_engine.framework.periodogram import periodograms
from spare_engine.learned.cells import EDGES, frame_length, frame_window, in_cells
from spare_engine.learned.inference import outputs, sigmoid
from spare_engine.monitor import Monitor
from spare_engine.workers import each

_SMOOTHING = 5  # Frames.
_WIDTHS = np.diff(EDGES) * (EDGES[:-1] > 0)  # An offset is no noise.


class Separated(NamedTuple):
    """Powers in each half frame of a block."""

    kept: Power
    removed: Power


class Separation:
    """Of some `channels` as one. Each of the `blocks` is worked out once, if it is asked for."""

    def __init__(
        self, audio: Audio, rate: float, channels: list[int], blocks: list[range], monitor: Monitor
    ) -> None:
        self._audio, self._length, self._monitor = audio, frame_length(rate), monitor
        self.channels, self.blocks, self.hop = channels, blocks, self._length // 2
        self._done: dict[int, Separated] = {}

    def of(self, indices: Sequence[int]) -> list[Separated]:
        new = [index for index in indices if index not in self._done]
        self._done.update(zip(new, each(self._separated, new, self._monitor), strict=True))
        return [self._done[index] for index in indices]

    def _separated(self, index: int, _: Monitor) -> Separated:
        block, reach = self.blocks[index], self.hop // 2
        sound = read_padded(self._audio, block.start - reach, block.stop + self.hop - reach)
        sound = np.ascontiguousarray(sound.T[self.channels])
        peak = float(np.abs(sound).max()) or 1
        frames = sliding_window_view(sound / peak, self._length, axis=1)[:, :: self.hop]
        frames = frames - frames.mean(axis=2, keepdims=True)
        energies = in_cells(
            periodograms(frames, frame_window(self._length), EDGES[-1]).mean(axis=0)
        )
        gains = sigmoid(outputs("speech_shrinker", energies)[0])
        kept, removed = (peak**2 * ((one**2 * energies) @ _WIDTHS) for one in (gains, 1 - gains))
        return Separated(kept, np.convolve(removed, np.ones(_SMOOTHING) / _SMOOTHING, "same"))

"""Find similar: the other places where a region's sound occurs.

Each band's level is taken over its median nearby, which leaves what stands out. The region and a
rim around it are then slid along the recording, and scored by their normalised cross-correlation.
"""

from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from spare_engine.audio import Audio, read_mirrored
from spare_engine.boxes import Boxes, bounds, within_recording
from spare_engine.errors import InputError
from spare_engine.framework.arrays import Floats
from spare_engine.framework.spectrogram import Spectrogram, power_of, smoothed
from spare_engine.monitor import Monitor
from spare_engine.steps.spectral.matches import LEAST_SCORE, MOST_MATCHES, Match
from spare_engine.workers import each

_LONGEST_SECONDS = 5
_FRAME_SECONDS, _STRIDE = 0.046, 2  # Of the spectrogram's hops.
_BANDS, _RIM_HERTZ, _RIM_SECONDS = 64, 200, 0.1
_RIM_BANDS, _LEAST_WEIGHT, _LEAST_VARIANCE = 2, 0.3, 0.02
_BLOCK_SECONDS, _MEDIAN_SECONDS = 30, 2
_FLOOR = 1e-3  # Of the region's own power: what is fainter is no occurrence of it.


def find_similar(
    audio: Audio, rate: float, boxes: Boxes, channels: tuple[int, ...], monitor: Monitor
) -> list[Match]:
    """In order of time, and without the region itself."""
    box = bounds(boxes := within_recording(boxes, audio.shape[0], rate))
    if box.stop - box.start > _LONGEST_SECONDS * rate:
        raise InputError(f"A sound to search for may last {_LONGEST_SECONDS} s. Select less of it.")
    search = _Search(audio, rate, boxes, channels)
    # The grid of frames passes through the region's start.
    block = round(_BLOCK_SECONDS * rate / search.hop) * search.hop
    first = box.start % search.hop - search.hop
    starts = range(first, audio.shape[0] - (box.stop - box.start) // 2, block)
    scores = np.concatenate(list(each(partial(search.scores, block), starts, monitor)))
    offsets = first + search.hop * np.arange(len(scores)) - box.start
    middles = (box.start + box.stop) // 2 + offsets
    scores[(middles < 0) | (middles >= audio.shape[0])] = 0
    apart, taken = max(box.stop - box.start, 2 * search.hop), [Match(0, 1.0)]
    for place in np.argsort(-scores, kind="stable"):
        if scores[place] < LEAST_SCORE or len(taken) > MOST_MATCHES:
            break
        if all(abs(offsets[place] - one.frames) >= apart for one in taken):
            taken.append(Match(int(offsets[place]), float(scores[place])))
    return sorted(taken[1:])


class _Search:
    def __init__(self, audio: Audio, rate: float, boxes: Boxes, channels: tuple[int, ...]) -> None:
        box = bounds(boxes)
        self._audio, self._rate, self._channels = audio, rate, list(channels)
        grid = Spectrogram(1, rate, _FRAME_SECONDS)
        self.hop, self._lead = _STRIDE * grid.hop, grid.length // 2 - grid.hop
        low, high = max(box.low - _RIM_HERTZ, grid.hertz[1]), box.high + _RIM_HERTZ
        edges = np.searchsorted(grid.hertz, np.linspace(low**0.5, high**0.5, _BANDS + 1) ** 2)
        self._edges = np.unique(edges)
        self._rim = round(_RIM_SECONDS * rate / self.hop)
        count = -((box.start - box.stop) // self.hop)
        self._frames = count + 2 * self._rim
        self._reach = max(round(_MEDIAN_SECONDS * rate / self.hop), 2 * count)
        self._floor = _FLOOR * float(self._power(box.start, count).mean(axis=0).max()) + 1e-30
        template = self._excess(box.start - self._rim * self.hop, self._frames)
        inside = np.zeros(template.shape, np.float32)
        lows, highs = ((self._edges[ends] - 0.5) * grid.hertz[1] for ends in np.s_[:-1, 1:])
        for start, stop, low, high in boxes:
            first, last = (self._rim + (end - box.start) // self.hop for end in (start, stop - 1))
            inside[first : last + 1, (highs > low) & (lows < high)] = 1
        # What else sounds around the region is no part of it, and is not asked for elsewhere.
        template = template * inside
        near = smoothed(smoothed(inside, self._rim, axis=0), _RIM_BANDS, axis=1) > 0
        self._weights = near * (_LEAST_WEIGHT + smoothed(template, 2 * self._rim, axis=0) ** 2)
        self._weights /= self._weights.sum()
        template -= np.sum(template * self._weights)
        if not (spread := np.sqrt(np.sum(self._weights * template**2))):
            raise InputError("Nothing stands out in the selection. Select a sound to search for.")
        self._template = self._weights * template / spread

    def scores(self, length: int, start: int, monitor: Monitor) -> Floats:
        """For a sound that begins at each hop of the `length` frames from `start`."""
        monitor.check()
        left = -((start - self._audio.shape[0]) // self.hop)
        count = min(length // self.hop, left)
        excess = self._excess(start - self._rim * self.hop, count + self._frames - 1)

        def sliding(levels: Floats, weights: Floats) -> Floats:
            products = levels @ weights.T
            return np.asarray(sum(products[n : n + count, n] for n in range(self._frames)))

        variance = sliding(excess**2, self._weights) - sliding(excess, self._weights) ** 2
        return np.asarray(sliding(excess, self._template) / np.sqrt(variance + _LEAST_VARIANCE))

    def _excess(self, start: int, count: int) -> Floats:
        """How far each band stands over its median nearby, in nepers."""
        reach = self._reach
        levels = np.log(self._power(start - reach * self.hop, count + 2 * reach) + self._floor)
        step = max(reach // 8, 1)
        windows = sliding_window_view(levels, 2 * reach + 1, axis=0)[::step, :, ::2]
        medians = np.median(windows, axis=2).repeat(step, axis=0)[:count]
        return np.asarray(np.maximum(levels[reach:-reach] - medians, 0), np.float32)

    def _power(self, start: int, count: int) -> Floats:
        """In `count` frames, of which the first is centred on `start`."""
        margin = 2 * self.hop + self._lead
        signal = read_mirrored(self._audio, start - margin, start + count * self.hop + margin)
        grid = Spectrogram(len(signal), self._rate, _FRAME_SECONDS)
        first = int(np.searchsorted(grid.starts + grid.length // 2, margin))
        frames = slice(first, first + _STRIDE * count, _STRIDE)
        power = power_of(grid.analyse(signal.T[self._channels], frames))[:, : self._edges[-1]]
        return np.asarray(np.add.reduceat(power, self._edges[:-1], axis=1) / np.diff(self._edges))

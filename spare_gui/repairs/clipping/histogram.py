"""How many of a take's samples have each amplitude."""

from collections.abc import Iterator
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from spare_engine.audio import Samples
from spare_engine.edits.take import Take
from spare_engine.framework.bounds import Levels
from spare_engine.monitor import Monitor
from spare_gui.document.clipped_runs import clipping_of
from spare_gui.document.levels import ChannelLevels

_BINS = 81  # Odd, so that silence lies in the middle of one.
_MARGIN = 1.14  # Room for a handle outside the peak.

# It is measured once for a take, though the card asks again whenever it opens.
_histograms: WeakKeyDictionary[Take, "Histogram"] = WeakKeyDictionary()


@dataclass(frozen=True)
class Histogram:
    """The `counts` of each channel between the `edges`, with any wraps undone.

    `fixed` are those that are clipped wherever the handles stand: wrapped, or in a quieter part.
    """

    peak: float
    edges: Samples
    counts: NDArray[np.int64]
    fixed: NDArray[np.int64]

    def clipped(self, levels: ChannelLevels) -> NDArray[np.int64]:
        """The counts that are clipped at `levels`, to the nearest bin."""
        past = np.zeros(self.counts.shape, bool)
        for channel, (low, high) in enumerate(levels):
            if low is not None:
                past[channel] |= self.edges[:-1] <= low
            if high is not None:
                past[channel] |= self.edges[1:] > high
        return np.where(past, self.counts, self.fixed)


def histogram(take: Take, monitor: Monitor) -> Histogram:
    if take not in _histograms:
        _histograms[take] = _measure(take, monitor)
    return _histograms[take]


def _measure(take: Take, monitor: Monitor) -> Histogram:
    channels, peak = clipping_of(take).channels, take.audio.peak
    if any(channel.wraps for channel in channels):
        peak = max(float(np.abs(signal).max()) for _, signal, _ in _unwrapped(take, monitor))
    limit = _MARGIN * (peak or 1)
    counts, fixed = np.zeros((2, len(channels), _BINS), np.int64)
    always = clipping_of(take).with_levels([Levels(None, None)] * len(channels)).channels
    for channel, signal, start in _unwrapped(take, monitor):
        bins = ((signal / np.float64(limit) + 1) * (_BINS / 2)).astype(np.intp)
        counts[channel] += np.bincount(bins, minlength=_BINS)
        if overloads := always[channel]:
            frames = np.arange(start, start + len(signal))
            held = overloads.wraps.at(frames) != 0 if overloads.wraps else frames < 0
            for ceiling in overloads.ceilings:
                held |= ceiling.holds(signal, frames)
            fixed[channel] += np.bincount(bins[held], minlength=_BINS)
    return Histogram(peak, np.linspace(-limit, limit, _BINS + 1), counts, fixed)


def _unwrapped(take: Take, monitor: Monitor) -> Iterator[tuple[int, Samples, int]]:
    """Each channel of each chunk, with its number and its first frame."""
    start = 0
    for chunk in monitor.chunks(take.audio):
        for channel, overloads in enumerate(clipping_of(take).channels):
            signal = chunk[:, channel]
            if overloads.wraps:
                signal = overloads.wraps.undo(signal, np.arange(start, start + len(chunk)))
            yield channel, signal, start
        start += len(chunk)

"""Finding the ceilings on one side of one channel: over all of it, or over a quieter take in it."""

import math
from collections.abc import Iterator

import numpy as np

from spare_engine.audio import Audio, Samples
from spare_engine.damage.clipping.overloads import Ceiling
from spare_engine.damage.clipping.plateau import Blur, Plateau, blur, sharp_plateau
from spare_engine.damage.clipping.survey import BLOCK
from spare_engine.framework.arrays import Indices
from spare_engine.monitor import Monitor

_MOST_BLOCKS = 256  # That are read to judge one top.
_OVERLAP = 3  # A corner with its flat top then lies whole in some block.
_SAME_PEAK = 1e-3
_QUIETEST_TAKE = 0.03  # As a share of the channel's peak.
_TAKE_BLOCKS = (4, 16, 64, 512)  # The lengths at which a quieter take is looked for.
_MOST_TAKES = 64
_LEAST_RUNS = 8


class Side:
    """One `side` (±1) of a channel, with the `peaks` of its blocks on that side.

    Heights are measured from the channel's `offset`. Only a `Ceiling` has them as they are stored.
    """

    def __init__(
        self, audio: Audio, channel: int, side: int, peaks: Samples, offset: float, monitor: Monitor
    ) -> None:
        self._audio, self._channel, self._side, self._monitor = audio, channel, side, monitor
        # With few digits, it leaves integer samples on their grid.
        digits, exponent = math.frexp(side * offset)
        self._base = np.float64(math.ldexp(round(128 * digits), exponent - 7))
        self._stored_peaks, self._peaks = peaks, self._centred(peaks)
        self._whole = range(len(peaks))

    def sharp(self) -> Ceiling | None:
        plateau = sharp_plateau(self._read(self._loudest(self._whole)))
        return self.ceiling(plateau) if plateau else None

    def blurred(self, stretch: range | None = None) -> Blur | None:
        """In a long recording the loudest blocks are the roughest, so others are tried too."""
        stretch = stretch or self._whole
        loud = self._loud(stretch)
        choices = [self._loudest(stretch)]
        if len(loud) > _MOST_BLOCKS:
            choices.append(loud[np.linspace(0, len(loud) - 1, _MOST_BLOCKS).astype(int)])
        found = [blur(self._read(blocks)[:, :BLOCK]) for blocks in choices]
        return max(filter(None, found), key=lambda one: one.crowding, default=None)

    def ends(self, ceiling: Ceiling) -> list[range]:
        """The long stretches before and after all that reaches `ceiling`."""
        hits = np.flatnonzero(self._stored_peaks >= self._side * ceiling.level)
        ends = range(hits[0]), range(hits[-1] + 1, len(self._peaks))
        return [end for end in ends if len(end) >= _TAKE_BLOCKS[-2]]

    def quieter_takes(self) -> Iterator[Ceiling]:
        """The sharp ceilings of stretches that stay under the channel's peak."""
        for stretch in self._level_stretches():
            blocks = self._read(self._loudest(stretch))
            if plateau := sharp_plateau(blocks):
                runs = np.count_nonzero(np.diff(blocks >= plateau.level)) / 2
                if runs >= _LEAST_RUNS:
                    yield self.ceiling(plateau, stretch)

    def ceiling(self, plateau: Plateau, stretch: range | None = None) -> Ceiling:
        """A `stretch` is widened to the samples at which the signal first passes its peak."""
        side, (level, height, ripple) = self._side, plateau
        # Adding the base again could miss an exact top by a rounding.
        tops = self._stored_peaks[self._peaks == level]
        level = float(tops.min() if len(tops) else level + self._base)
        height = None if height is None else side * float(height + self._base)
        whole = Ceiling(side, side * level, height, ripple)
        if stretch is None:
            return whole
        peak = self._peaks[stretch.start : stretch.stop].max()
        start, stop = stretch.start * BLOCK, stretch.stop * BLOCK
        before = self._samples(max(start - BLOCK, 0), start)[::-1] > peak
        after = self._samples(stop, stop + BLOCK) > peak
        left, right = (int(np.append(louder, True).argmax()) for louder in (before, after))
        return whole._replace(start=start - left, stop=stop + right)

    def _level_stretches(self) -> list[range]:
        """Stretches in which three or more blocks reach one peak, and none passes it."""
        peaks, top = self._peaks, self._peaks.max()
        seeds: set[int] = set()
        for length in (length for length in _TAKE_BLOCKS if length <= len(peaks)):
            windows = np.lib.stride_tricks.sliding_window_view(peaks, length)[:: length // 4]
            highest = windows.max(axis=1)
            level = np.sum(windows >= highest[:, None] * (1 - _SAME_PEAK), axis=1) >= 3
            level &= (highest > _QUIETEST_TAKE * top) & (highest < top * (1 - 4 * _SAME_PEAK))
            rows = np.flatnonzero(level)
            seeds.update((rows * (length // 4) + windows[rows].argmax(axis=1)).tolist())
        stretches: list[tuple[range, float]] = []
        for seed in sorted(seeds, key=lambda seed: (-peaks[seed], seed)):
            peak = float(peaks[seed])
            if not any(seed in one and peak > at * (1 - 4 * _SAME_PEAK) for one, at in stretches):
                louder = np.flatnonzero(np.r_[True, peaks > peak, True]) - 1
                after = np.searchsorted(louder, seed)
                stretches.append((range(louder[after - 1] + 1, louder[after]), peak))
                if len(stretches) == _MOST_TAKES:
                    break
        return [stretch for stretch, _ in stretches]

    def _loud(self, stretch: range) -> Indices:
        peaks = self._peaks[stretch.start : stretch.stop]
        return stretch.start + np.flatnonzero(peaks >= min(0.5 * peaks.max(), peaks.max()))

    def _loudest(self, stretch: range) -> Indices:
        loud = self._loud(stretch)
        return np.sort(loud[np.argsort(-self._peaks[loud], kind="stable")[:_MOST_BLOCKS]])

    def _read(self, blocks: Indices) -> Samples:
        """As (blocks, samples). The last block reaches back, to be as long as the others."""
        self._monitor.check()
        length = min(BLOCK + _OVERLAP, self._audio.shape[0])
        starts = np.minimum(blocks * BLOCK, self._audio.shape[0] - length)
        rows = np.array([self._samples(start, start + length) for start in starts.tolist()])
        # What a row has of its neighbours must not pass for the peak of a quieter take.
        return rows[rows.max(axis=1) <= self._peaks[blocks].max()] if len(rows) > 2 else rows

    def _samples(self, start: int, stop: int) -> Samples:
        return self._centred(self._side * self._audio[start:stop][:, self._channel])

    def _centred(self, values: Samples) -> Samples:
        return values - self._base if self._base else values

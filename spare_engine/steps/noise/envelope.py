"""The noise envelope: the level of a noise over time."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from spare_engine.audio import Samples
from spare_engine.framework.arrays import Floats, Indices, Power

DEEPEST_DB = -70
# A change counts once it is over this many dB, and the more where there is little to go by.
_LEAST_CHANGE_DB, _DOUBT_DB = 1.2, 18.0
_WIDEST_FRAMES, _BRIEF_FRAMES = 1000, 5
_LOW_DB, _LOW_EVIDENCE = 3, 8
_TRUSTED_DB = 3  # A sample, or the usual level, is a better guide than a change of less.
_LEADER_DB = 15  # A deeper dip is believed, even in a steady noise.


@dataclass(frozen=True, eq=False)
class NoiseEnvelope:
    """`decibels` has the shape (channels, frames), for frames of `hop` samples end to end."""

    hop: int
    decibels: Floats

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, NoiseEnvelope):
            return NotImplemented
        return self.hop == other.hop and np.array_equal(self.decibels, other.decibels)

    def __hash__(self) -> int:
        return hash((self.hop, self.decibels.shape))

    def gains(self, samples: Indices) -> Samples:
        """The noise's amplitude over its profile's, as (samples, channels)."""
        places = np.clip((samples + 0.5) / self.hop - 0.5, 0, self.decibels.shape[1] - 1)
        first, last = int(places.min(initial=places.max(initial=0))), int(places.max(initial=0))
        known = 10 ** (self.decibels[:, first : last + 2].astype(float) / 20)
        knots = first + np.arange(known.shape[1])
        return np.column_stack([np.interp(places, knots, row) for row in known])

    def frames(self, samples: range) -> slice:
        return slice(samples.start // self.hop, samples.stop // self.hop)

    def held_for(self, frames: int) -> Floats:
        """Its levels for so many frames. Past its end it holds the last."""
        return self.decibels.take(np.arange(frames), axis=1, mode="clip")

    def steadied(self, blocks: Sequence[range], anchors: Sequence[range]) -> Self:
        """One channel's, made flat in `blocks`, and counted from its mean power in the `anchors`.

        The anchors show the noise. A rise over their level may be the music's, and is not
        believed. A block that lies well under them stays as it was tracked.
        """
        levels = self.decibels[0].copy()
        shown = [np.median(levels[self.frames(block)]) for block in anchors]
        starts, usual = [anchor.start for anchor in anchors], np.median(shown)
        for block in blocks:
            tracked, most = levels[self.frames(block)], np.interp(block.start, starts, shown)
            level = usual if abs(most - usual) < _TRUSTED_DB else most
            if np.median(tracked) < level - 2 * _TRUSTED_DB:
                np.minimum(tracked, level, out=tracked)
            else:
                tracked[tracked > level - _LEADER_DB] = level
        anchored = np.concatenate([levels[self.frames(block)] for block in anchors])
        levels -= mean_decibels(anchored)
        return type(self)(self.hop, np.maximum(levels, DEEPEST_DB)[None].astype(np.float32))

    def delayed(self, samples: int) -> Self:
        """To the nearest frame. Until then it holds its first level."""
        lead = round(samples / self.hop)
        return type(self)(self.hop, np.pad(self.decibels, ((0, 0), (lead, 0)), "edge"))

    def counted_from(self, decibels: Power) -> Self:
        """With these, one for each channel, as its zero. Small departures count for nothing."""
        over = self.decibels - decibels[:, None]
        over *= np.clip(np.abs(over) / _TRUSTED_DB - 1, 0, 1)
        return type(self)(self.hop, over.astype(np.float32))


def mean_decibels(decibels: Floats | Power) -> float:
    """That of the mean power."""
    return float(10 * np.log10(np.mean(10 ** (decibels / 10))))


def smoothed(decibels: Power, evidence: Power) -> Power:
    """The envelope behind noisy readings, of which each rests on so many bare cells.

    From the widest window to the narrowest, it takes up what is still unexplained, shrunk as PEW
    would. So a steady level comes out flat, a step stays a step, and a gap is bridged.
    """
    evidence = evidence + 1e-9
    order = np.argsort(decibels)
    middle = np.searchsorted(np.cumsum(evidence[order]), evidence.sum() / 2)
    envelope = np.full(len(decibels), decibels[order[middle]])
    reach = float(min(len(decibels) // 2, _WIDEST_FRAMES))
    while reach >= 0.7:
        # Even where no cell is bare, the noise cannot be much louder than the reading.
        weights = np.maximum(evidence, _LOW_EVIDENCE * (decibels < envelope - _LOW_DB))
        # Those that are far off get their turn in a narrower window, and must not sway this one.
        weights /= 1 + ((decibels - envelope) / (3 + 40 / reach)) ** 2
        total = _around(weights, int(reach)) + 1e-9
        change = _around(weights * (decibels - envelope), int(reach)) / total
        least = _LEAST_CHANGE_DB**2 + _DOUBT_DB**2 / total
        envelope += change * np.maximum(1 - least / (change**2 + 1e-9), 0)
        reach /= 1.5
    lowest = _windows(envelope).min(axis=1)  # A rise that is over at once is a drum's.
    return np.asarray(_windows(lowest).max(axis=1))


def _windows(values: Power) -> Power:
    return sliding_window_view(np.pad(values, _BRIEF_FRAMES // 2, "edge"), _BRIEF_FRAMES)


def _around(values: Power, reach: int) -> Power:
    return np.convolve(values, np.hanning(2 * reach + 3)[1:-1])[reach : reach + len(values)]

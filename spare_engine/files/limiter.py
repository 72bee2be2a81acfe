"""A true-peak limiter that looks ahead. It keeps no state, so any stretch can be read alone."""

from dataclasses import dataclass

import numpy as np

from spare_engine.audio import Audio, Samples
from spare_engine.level import from_db
from spare_engine.metering import REACH, crests, surrounded

_ATTACK_SECONDS = 0.004
_HOLD_SECONDS = 0.025  # Half a period of the lowest bass, which a quicker gain would distort.
_RELEASE_DB = 80  # Each second.
_MARGIN_SECONDS = 0.8  # In which the deepest reduction that matters has died away.
_SAFETY = from_db(-0.02)  # The moving gain, and dither, shift the peaks a little.


@dataclass(frozen=True)
class LimitedAudio:
    """`audio` times `gain`. All channels duck together where one would pass the `ceiling`."""

    audio: Audio
    rate: float
    gain: float
    ceiling: float | None = None

    @property
    def shape(self) -> tuple[int, ...]:
        return self.audio.shape

    def __getitem__(self, frames: slice, /) -> Samples:
        chunk = self.audio[frames]
        gains = np.full((1, 1), self.gain)
        if self.ceiling and len(chunk):
            start = frames.indices(self.shape[0])[0]
            gains = gains * self._ducking(start, start + len(chunk), self.ceiling)[:, None]
        return np.asarray(chunk * gains)

    def _ducking(self, start: int, stop: int, ceiling: float) -> Samples:
        from scipy.ndimage import maximum_filter1d, uniform_filter1d  # noqa: PLC0415

        margin, highest = round(_MARGIN_SECONDS * self.rate), _SAFETY * ceiling / self.gain
        signals = surrounded(self.audio, start, stop, margin)
        needed = np.zeros(signals.shape[1])
        for signal in signals:
            places, heights = crests(signal, highest)
            needed[places] = np.maximum(needed[places], 20 * np.log10(heights / highest))
        if not needed.any():
            return np.ones(stop - start)
        attack, hold = (round(s * self.rate / 2) for s in (_ATTACK_SECONDS, _HOLD_SECONDS))
        held = maximum_filter1d(needed, 2 * (2 * attack + hold + REACH) + 1, origin=hold)
        slope = np.arange(len(held)) * (_RELEASE_DB / self.rate)
        released = np.maximum.accumulate(held + slope) - slope
        decibels = uniform_filter1d(uniform_filter1d(released, 2 * attack + 1), 2 * attack + 1)
        return np.asarray(10 ** (-decibels[margin:-margin].round(8) / 20))

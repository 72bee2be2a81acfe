"""A high-pass for steady rumble, and a higher one during each thump."""

from functools import partial

import numpy as np

from spare_engine.audio import Samples
from spare_engine.framework.arrays import Indices
from spare_engine.methods.crossfade import CrossfadedRestorer
from spare_engine.methods.restorer import Restored, Task
from spare_engine.monitor import Monitor
from spare_engine.region import weights
from spare_engine.steps.rumble.filters import low_part
from spare_engine.steps.rumble.rumble import Rumble

_RAMP_SECONDS = 0.02


class Derumbler(CrossfadedRestorer):
    context_seconds = 1.0  # The filter rings for so long at the lowest cut-off.

    def __init__(self, rate: float, damage: Rumble, length: int, *, thumps: bool) -> None:
        super().__init__(rate, length)
        self._damage, self._thumps = damage, damage.thumps if thumps else ()

    def tasks(self, piece: range, excerpt: Samples, frames: Indices) -> list[Task]:
        span = range(*self.reads(piece))
        thumps = [one for one in self._thumps if one.touches(span)]
        shares = weights(thumps, span, (self._length, excerpt.shape[1]), _RAMP_SECONDS * self._rate)
        return [
            partial(self._restore, piece, channel, excerpt[:, [channel]], shares[:, [channel]])
            for channel in range(excerpt.shape[1])
            if channel in self._damage.channels or shares[:, channel].any()
        ]

    def _restore(
        self, piece: range, channel: int, excerpt: Samples, shares: Samples, _: Monitor
    ) -> Restored:
        damage, signal = self._damage, excerpt.astype(np.float64)
        removed: Samples = np.zeros(excerpt.shape)
        if channel in damage.channels:
            removed = low_part(signal, self._rate, damage.cutoff)
        if shares.any():
            # An offset that stays must not be switched off and on.
            rest = signal - removed
            removed = removed + shares * low_part(rest - rest.mean(), self._rate, damage.voice)
        return Restored([channel], self._crossfaded(piece, removed))

"""Subtracting the lines from a recording, piece by piece."""

from functools import partial

import numpy as np

from spare_engine.audio import Samples
from spare_engine.damage.hum.lines import Hum
from spare_engine.damage.hum.subtracting import CONTEXT_SECONDS, PIECE_SECONDS, hum_in
from spare_engine.framework.arrays import Indices
from spare_engine.methods.fading import Fading
from spare_engine.methods.restorer import Restored, Task
from spare_engine.monitor import Monitor


class Subtractor(Fading):
    piece_seconds, context_seconds = PIECE_SECONDS, CONTEXT_SECONDS

    def __init__(self, rate: float, hum: Hum, length: int) -> None:
        super().__init__(rate, length)
        self._hum = hum

    def tasks(self, piece: range, excerpt: Samples, frames: Indices) -> list[Task]:
        return [partial(self._restore, piece, excerpt)] if self._hum.lines else []

    def _restore(self, piece: range, excerpt: Samples, monitor: Monitor) -> Restored:
        # A line's phase would jump where the excerpt is mirrored at an end of the recording.
        start, _ = self.reads(piece)
        real = slice(max(-start, 0), self._length - start)
        sound = np.zeros_like(excerpt)
        sound[real] = hum_in(excerpt[real], self._rate, self._hum, monitor)
        return Restored(range(excerpt.shape[1]), self._faded(piece, sound))

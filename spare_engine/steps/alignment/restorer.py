"""Moving, reversing or replacing one channel."""

from functools import partial

import numpy as np

from spare_engine.audio import Audio, Samples, read_padded
from spare_engine.framework.arrays import Indices
from spare_engine.methods.restorer import Restored, Restorer, Task
from spare_engine.monitor import Monitor
from spare_engine.steps.alignment.detection import Misalignment

_PIECE = 1 << 17
_ZEROS, _KAISER = 48, 9  # Of the sinc that moves it by a fraction, on either side.


class Aligner(Restorer):
    """Its segments are the new channel itself, so that a move by whole samples is exact."""

    def __init__(self, damage: Misalignment) -> None:
        self._damage, self._reach = damage, int(abs(damage.delay)) + _ZEROS + 1
        self._target = 1 if damage.dead is None else damage.dead

    def pieces(self, length: int, span: range) -> list[range]:
        if not self._damage.present:  # As in a mono recording, which has no right channel.
            return []
        starts = range(span.start // _PIECE * _PIECE, span.stop, _PIECE)
        return [range(start, min(start + _PIECE, length)) for start in starts if span]

    def reads(self, piece: range) -> tuple[int, int]:
        return piece.start - self._reach, piece.stop + self._reach

    def writes(self, piece: range) -> tuple[int, int]:
        return piece.start, piece.stop

    def excerpt(self, audio: Audio, start: int, stop: int, monitor: Monitor) -> Samples:
        return read_padded(audio, start, stop)

    def tasks(self, piece: range, excerpt: Samples, frames: Indices) -> list[Task]:
        return [partial(self._restore, excerpt)]

    def finish(self, recorded: Samples, summed: Samples, frames: Indices) -> Samples:
        restored = recorded.copy()
        restored[:, self._target] = summed[:, self._target]
        return restored

    def _restore(self, excerpt: Samples, _: Monitor) -> Restored:
        damage, count = self._damage, len(excerpt) - 2 * self._reach
        signal = excerpt[:, 1 if damage.dead is None else 1 - damage.dead].astype(np.float64)
        whole, fraction = divmod(damage.delay, 1)
        if fraction:
            time = np.arange(-_ZEROS, _ZEROS + 1) + fraction
            window = np.i0(_KAISER * np.sqrt(1 - (time / (_ZEROS + 1)) ** 2)) / np.i0(_KAISER)
            signal = np.convolve(signal, np.sinc(time) * window, "same")
        moved = signal[self._reach + int(whole) :][:count]
        return Restored([self._target], (-moved if damage.reversed else moved)[:, None])

"""Cross-faded segments: pieces of a few seconds that overlap at their borders."""

import math

import numpy as np

from spare_engine.audio import Samples
from spare_engine.methods.restorer import Restorer

_FADE_SECONDS = 0.05  # Either side of a border between pieces.
_DRAFT_SECONDS = 2.6  # A preview's span then gives work to two cores.


class CrossfadedRestorer(Restorer):
    """Its pieces are ranges of samples, all of about one length."""

    piece_seconds = 5.0
    context_seconds = 0.25  # Read beyond the fades.

    def __init__(self, rate: float, length: int) -> None:
        self._rate, self._length = rate, length
        self._fade, self._context = round(_FADE_SECONDS * rate), round(self.context_seconds * rate)

    def pieces(self, length: int, span: range) -> list[range]:
        count = math.ceil(length / (self.piece_seconds * self._rate))
        pieces = (range(n * length // count, (n + 1) * length // count) for n in range(count))
        first, stop = span.start - self._fade, span.stop + self._fade
        return [piece for piece in pieces if span and piece.stop > first and piece.start < stop]

    def draft_pieces(self, length: int, span: range) -> list[range]:
        first, stop = max(span.start - self._fade, 0), min(span.stop + self._fade, length)
        count = math.ceil((stop - first) / (_DRAFT_SECONDS * self._rate))
        borders = [first + n * (stop - first) // count for n in range(count + 1)]
        return list(map(range, borders, borders[1:]))

    def reads(self, piece: range) -> tuple[int, int]:
        start, stop = self.writes(piece)
        return start - self._context, stop + self._context

    def writes(self, piece: range) -> tuple[int, int]:
        return piece.start - self._fade, piece.stop + self._fade

    def _crossfaded(self, piece: range, signal: Samples) -> Samples:
        """What a piece writes of a `signal` as long as what it reads."""
        segment = np.array(signal[self._context : -self._context], np.float64)
        rise = np.sin(np.pi / 4 * (np.arange(2 * self._fade) + 0.5) / self._fade)[:, None] ** 2
        if piece.start > 0:
            segment[: len(rise)] *= rise
        if piece.stop < self._length:
            segment[-len(rise) :] *= rise[::-1]
        return segment

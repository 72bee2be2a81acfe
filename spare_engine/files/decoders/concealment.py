"""Catching the packets that decoded without an error, and are nonsense all the same.

A bang in a quiet room is real, so loudness alone condemns only what no converter could have given.
"""

import math
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, takewhile

import numpy as np

from spare_engine.audio import Samples
from spare_engine.files.decoders.pieces import Integrity, Piece, looking_ahead

_AHEAD = 80  # Pieces, which is two seconds or so.
_SPREAD = 4  # The pieces over which one bad packet shows.
_OVER = 2.5  # At a low bit rate, coding can double a clipped peak.
_ABSURD = 16.0
_STANDS_OUT, _STANDS_OUT_BY_A_GAP = 2.0, 1.4  # Times the loudest of the rest.
_MOST_DOUBTED = 0.1  # A greater share of doubts is the encoder's habit.
_UNLIKE = 4.0  # The ratio of powers in an octave from which a piece is unlike both its neighbours.
_OCTAVES = 2 ** np.arange(2, 10)  # Bins of a transform of 1,024 frames or more.


def concealed(pieces: Iterable[Piece]) -> Iterator[Piece]:
    """The same pieces, with the nonsense among them lost."""
    behind: deque[Piece] = deque(maxlen=_AHEAD)
    loudest = 0.0
    for piece, ahead in looking_ahead(pieces, _AHEAD):
        if piece.integrity in (Integrity.UNCHECKED, Integrity.DOUBTED):
            if behind and _is_stray(piece, behind[-1], ahead):
                piece.frames, piece.signal = behind[-1].frames, behind[-1].signal
                piece.lose()
            elif not piece.peak <= loudest and _is_burst(piece, loudest, behind, ahead):
                piece.lose()
                if ahead and ahead[0].integrity is not Integrity.SOUND:
                    ahead[0].lose()  # It overlaps.
            elif piece.integrity is Integrity.DOUBTED:
                for one in _garbled(piece, behind, ahead):
                    one.lose()
            loudest = max(loudest, piece.peak)
        behind.append(piece)
        yield piece


def _is_stray(piece: Piece, before: Piece, ahead: Sequence[Piece]) -> bool:
    """Whether it has another rate or other channels for just a moment."""
    return piece.signal != before.signal and any(
        one.signal == before.signal for one in islice(ahead, _SPREAD)
    )


def _is_burst(
    piece: Piece, loudest: float, behind: Sequence[Piece], ahead: Sequence[Piece]
) -> bool:
    if not math.isfinite(piece.peak):
        return True
    later = [one.peak for one in islice(ahead, _SPREAD, None) if math.isfinite(one.peak)]
    if piece.peak > _ABSURD * max(1.0, loudest, float(np.median(later or [0]))):
        return True
    rest = max([loudest, *(peak for peak in later if peak < _ABSURD * max(loudest, 1))])
    near = [*list(behind)[-2:], *islice(ahead, 2)]
    if any(one.integrity is Integrity.LOST for one in near):
        return piece.peak > _STANDS_OUT_BY_A_GAP * rest > 0
    if piece.peak <= _STANDS_OUT_BY_A_GAP * rest or not (later or behind):
        return False
    return piece.peak > max(_OVER, _STANDS_OUT * rest) or _stops_dead(piece, ahead)


def _stops_dead(piece: Piece, ahead: Sequence[Piece]) -> bool:
    """A lossless predictor that has run wild is loud up to the very end of its packet."""
    own, following = piece.samples, ahead[0].samples if ahead else None
    if own is None or following is None or own.dtype.kind == "f":
        return False
    sizes, after = np.abs(own, dtype=float), np.abs(following[:64], dtype=float)
    level = np.percentile(sizes[-64:], 75, axis=0).max()
    lasts = min(sizes[-16:].max(), 2 * level) > max(sizes.max() / 2, after.max())
    return bool(lasts and level > _STANDS_OUT * np.percentile(after, 75, axis=0).max())


def _garbled(piece: Piece, behind: Sequence[Piece], ahead: Sequence[Piece]) -> list[Piece]:
    """The run of doubted pieces that begins here, if doubts are rare and it sounds out of place."""
    run = [piece, *takewhile(lambda one: one.integrity is Integrity.DOUBTED, ahead)]
    doubts = sum(one.integrity is Integrity.DOUBTED for one in (*behind, *ahead)) - len(run)
    if len(run) > 3 * _SPREAD or doubts > _MOST_DOUBTED * (len(behind) + len(ahead)):
        return []
    sides = [*list(behind)[-1:], *islice(ahead, len(run) - 1, len(run))]
    if any(one.integrity is Integrity.LOST for one in sides):
        return run
    if len(sides) < 2 or any(one.samples is None for one in sides):
        return []
    own, beside = (np.array([_octaves(one) for one in some]) for some in (run, sides))
    louder, quieter = own > _UNLIKE * beside.max(axis=0), _UNLIKE * own < beside.min(axis=0)
    return run if np.any(louder | quieter) else []


def _octaves(piece: Piece) -> Samples:
    assert piece.samples is not None
    windowed = piece.samples * np.hanning(piece.frames)[:, None]
    powers = np.square(np.abs(np.fft.rfft(windowed, max(piece.frames, 1152), axis=0))).sum(axis=1)
    return np.add.reduceat(powers, np.r_[0, _OCTAVES[:-1]])

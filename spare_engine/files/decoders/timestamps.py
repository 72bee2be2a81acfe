"""Keeping pieces at the times that their container gives them."""

from collections.abc import Iterable, Iterator

from spare_engine.files.decoders.pieces import Integrity, Piece, looking_ahead, silence

_AHEAD = 25
_ROUNDING = 0.0011  # Seconds. Matroska counts in thousandths.
_LEAST_GAP = 0.015


def timed(pieces: Iterable[Piece], origin: float | None, longest: float) -> Iterator[Piece]:
    """With silence wherever their times skip, by `longest` seconds at most.

    Time begins at `origin`, or with the first piece. A lost piece of no frames marks a packet that
    could not be decoded. Recorders' times waver, so without that mark a skip must be clear and
    must last. Times that go back cost no sample: they only set the clock.
    """
    clock, lag, marked, started = origin, 0.0, False, False
    for piece, ahead in looking_ahead(pieces, _AHEAD):
        if not piece.frames:
            marked = True
            continue
        if piece.time is not None:
            clock = piece.time if clock is None else clock
            last, lag = lag, piece.time - clock
            if lag - last > _ROUNDING or marked:
                skip = _lasting(lag, clock + piece.seconds, ahead)
                least = _LEAST_GAP if started and not marked else _ROUNDING
                if skip > longest:
                    clock, lag = piece.time, 0.0
                elif min(skip, lag - last) > least:
                    skip = lag if lag - skip < _ROUNDING else skip
                    whole = round(skip / piece.seconds) * piece.seconds
                    skip = whole if started and abs(skip - whole) < _ROUNDING else skip
                    integrity = Integrity.LOST if started or marked else Integrity.LEAD_IN
                    yield (gap := silence(skip, piece.signal, integrity))
                    clock, lag = clock + gap.seconds, lag - gap.seconds
            elif lag < -1 and -_lasting(-lag, clock + piece.seconds, ahead, -1) < -1:
                clock, lag = piece.time, 0.0
        elif marked:
            yield silence(piece.seconds, piece.signal)
        clock = None if clock is None else clock + piece.seconds
        marked, started = False, True
        yield piece


def _lasting(lag: float, clock: float, ahead: Iterable[Piece], sign: int = 1) -> float:
    """The least by which this piece and those ahead are late, or with a `sign` of -1, early."""
    for piece in ahead:
        if piece.frames and piece.time is not None:
            lag = min(lag, sign * (piece.time - clock))
        clock += piece.seconds
    return lag

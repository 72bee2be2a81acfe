"""Decoded packets, and the stretches between them that have none."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Any, NamedTuple, TypeVar

from numpy.typing import NDArray

_Item = TypeVar("_Item")


class Integrity(Enum):
    SOUND = auto()  # A checksum vouches for it, or it was never compressed.
    UNCHECKED = auto()  # It decoded well, as nonsense sometimes does.
    DOUBTED = auto()  # It broke a rule, as some encoders do too.
    LOST = auto()  # Silence stands in for it.
    LEAD_IN = auto()  # Silence before the sound begins.


class StreamFormat(NamedTuple):
    rate: int
    channels: int
    layout: str  # FFmpeg's name.


@dataclass(slots=True)
class Piece:
    """`samples` are (frames, channels), of the type that the codec gives. Silence has none."""

    frames: int
    signal: StreamFormat
    integrity: Integrity
    samples: NDArray[Any] | None = None
    time: float | None = None  # In seconds, by its container.
    peak: float = 0.0  # Of one that is not `SOUND`.

    @property
    def seconds(self) -> float:
        return self.frames / self.signal.rate

    def lose(self) -> None:
        self.integrity, self.samples, self.peak = Integrity.LOST, None, 0.0


def silence(seconds: float, signal: StreamFormat, integrity: Integrity = Integrity.LOST) -> Piece:
    return Piece(round(seconds * signal.rate), signal, integrity)


def widest(signals: Iterable[StreamFormat]) -> StreamFormat:
    """The one to which all of them can be converted without loss."""
    known = list(signals)
    rate = max(one.rate for one in known)
    return max(known, key=lambda one: one.channels)._replace(rate=rate)


def trimmed(pieces: Iterable[Piece], start: int, stop: int | None = None) -> Iterator[Piece]:
    """Only their frames from `start` to `stop`."""
    passed = 0
    for piece in pieces:
        first = max(start - passed, 0)
        last = piece.frames if stop is None else min(stop - passed, piece.frames)
        passed += piece.frames
        if last - first == piece.frames:
            yield piece
        elif first < last:
            samples = None if piece.samples is None else piece.samples[first:last]
            yield replace(piece, frames=last - first, samples=samples)


def looking_ahead(pieces: Iterable[_Item], count: int) -> Iterator[tuple[_Item, deque[_Item]]]:
    """Each one, with up to `count` of those that follow it."""
    ahead: deque[_Item] = deque()
    for piece in pieces:
        ahead.append(piece)
        if len(ahead) > count:
            yield ahead.popleft(), ahead
    while ahead:
        yield ahead.popleft(), ahead

"""What the engine asks of audio, wherever it is kept, and the limits that it must meet."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from spare_engine.errors import InputError

Samples = NDArray[np.floating[Any]]

MIN_RATE = 8_000
MAX_RATE = 384_000
MAX_CHANNELS = 64
CHUNK_SAMPLES = 1 << 19


class Audio(Protocol):
    """Samples of shape (frames, channels) that are read by slice: an array, or audio on disk."""

    @property
    def shape(self) -> tuple[int, ...]: ...

    def __getitem__(self, frames: slice, /) -> Samples: ...


@dataclass(frozen=True)
class Difference:
    """`first` − `second`, such as what a restoration removed. It is worked out as it is read."""

    first: Audio
    second: Audio

    @property
    def shape(self) -> tuple[int, ...]:
        return self.first.shape

    def __getitem__(self, frames: slice, /) -> Samples:
        return self.first[frames] - self.second[frames]


@dataclass(frozen=True)
class Cropped:
    """The frames of `audio` within `span`."""

    audio: Audio
    span: range

    @property
    def shape(self) -> tuple[int, ...]:
        return len(self.span), self.audio.shape[1]

    def __getitem__(self, frames: slice, /) -> Samples:
        wanted = self.span[frames]
        return self.audio[wanted.start : wanted.stop]


@dataclass(frozen=True)
class Channel:
    """One channel of `audio`, as mono."""

    audio: Audio
    index: int

    @property
    def shape(self) -> tuple[int, ...]:
        return self.audio.shape[0], 1

    def __getitem__(self, frames: slice, /) -> Samples:
        return self.audio[frames][:, self.index, None]


def check_limits(rate: float, channels: int) -> None:
    """Refuse a sample rate or a channel count that the product does not take."""
    if not MIN_RATE <= rate <= MAX_RATE:
        raise InputError(
            f"The sample rate is {rate:g} Hz, outside the limits of {MIN_RATE} to {MAX_RATE} Hz. "
            "Resample the audio first."
        )
    if not 1 <= channels <= MAX_CHANNELS:
        raise InputError(
            f"There are {channels} channels, outside the limits of 1 to {MAX_CHANNELS}. "
            "Split the audio, or check that its shape is (frames, channels)."
        )


def chunks(audio: Audio, span: range | None = None) -> Iterator[Samples]:
    """Read all of `audio`, or a `span` of it, in order, a few megabytes at a time."""
    frames, channels = audio.shape
    step = max(CHUNK_SAMPLES // channels, 1)
    span = range(frames) if span is None else span
    for start in span[::step]:
        yield audio[start : min(start + step, span.stop)]


def runs_in(marked: NDArray[np.bool_]) -> NDArray[np.intp]:
    """The start and the stop of each unbroken run of marks, as (runs, 2)."""
    return np.flatnonzero(np.diff(marked, prepend=False, append=False)).reshape(-1, 2)


def read_padded(audio: Audio, start: int, stop: int) -> Samples:
    """Read frames `start` to `stop`, with silence past either end."""
    before, after = (max(min(past, stop - start), 0) for past in (-start, stop - audio.shape[0]))
    inside = audio[start + before : stop - after] if before + after < stop - start else audio[0:0]
    return np.pad(inside, ((before, after), (0, 0)))


def mirrored_frames(length: int, start: int, stop: int) -> NDArray[np.int64]:
    """The frames that `read_mirrored` gives of audio of this `length`."""
    index = np.arange(start, stop, dtype=np.int64)
    if start >= 0 and stop <= length:
        return index
    period = max(2 * (length - 1), 1)
    for outside in (index[: max(-start, 0)], index[max(length - start, 0) :]):
        np.minimum(outside % period, -outside % period, out=outside)
    return index


def read_mirrored(audio: Audio, start: int, stop: int) -> Samples:
    """Read frames `start` to `stop`, continuing the audio past either end by its mirror image."""
    if start >= 0 and stop <= audio.shape[0]:
        return audio[start:stop]
    index = mirrored_frames(audio.shape[0], start, stop)
    first = int(index.min())
    return np.asarray(audio[first : int(index.max()) + 1].take(index - first, axis=0))

"""What `edits/pieces.py` asks of a method.

A recording is restored in pieces that do not depend on each other. They lie on a fixed grid and
overlap-add to the whole, so neither the number of threads, nor the way in which the audio is
stored, nor restoring only a span can change a sample.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from spare_engine.audio import Audio, Samples, read_mirrored, runs_in
from spare_engine.framework.arrays import Indices, Mask
from spare_engine.methods.solution import Choice
from spare_engine.monitor import Monitor

_SILENT_SAMPLES = 256


class Restored(NamedTuple):
    """What a task adds to some `channels` of a piece, as (frames, channels).

    The `segment` is what to take away, unless `Restorer.finish` has it otherwise. A task that
    only works for another has none. The `choices` count in samples.
    """

    channels: Sequence[int]
    segment: Samples | None
    iterations: int = 0
    choices: Sequence[Choice] = ()


Task = Callable[[Monitor], Restored]


def digital_silence(signal: Samples) -> Mask:
    """The long runs of zeros in one channel. They hold no noise, and must stay as they are."""
    edges = runs_in(signal == 0)
    silent = np.zeros(len(signal), bool)
    for start, stop in edges[np.diff(edges)[:, 0] >= _SILENT_SAMPLES]:
        silent[start:stop] = True
    return silent


class Restorer(ABC):
    """A method, for a recording whose damage is known.

    Reading the recording by itself, it goes at most `overreach` frames past what a piece `reads`.
    """

    overreach = 0

    @abstractmethod
    def pieces(self, length: int, span: range) -> list[range]:
        """The pieces that add to `span`, in a recording of `length` samples."""

    def draft_pieces(self, length: int, span: range) -> list[range]:
        """Pieces that hold little but `span`, even if they must leave the grid."""
        return self.pieces(length, span)

    @abstractmethod
    def reads(self, piece: range) -> tuple[int, int]:
        """The samples that a piece needs. They may reach past the ends of the recording."""

    @abstractmethod
    def writes(self, piece: range) -> tuple[int, int]:
        """The samples that a piece adds to."""

    def excerpt(self, audio: Audio, start: int, stop: int, monitor: Monitor) -> Samples:
        """The samples that a piece `reads`, as its tasks are to see them."""
        return read_mirrored(audio, start, stop)

    @abstractmethod
    def tasks(self, piece: range, excerpt: Samples, frames: Indices) -> list[Task]:
        """The work on a piece, from the `excerpt` that it reads and the numbers of its `frames`."""

    def outcome(self) -> str:
        """What its tasks chose to do, in a few words, if the options left that open."""
        return ""

    def counted(self) -> Any:
        """The damage that its tasks have met, if the detector could only estimate that."""
        return None

    def finish(self, recorded: Samples, summed: Samples, frames: Indices) -> Samples:
        """The output for a stretch, once the segments of all its pieces are `summed`."""
        return (recorded - summed).astype(recorded.dtype)

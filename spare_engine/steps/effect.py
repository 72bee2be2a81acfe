"""Steps that have nothing to detect."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import ClassVar, Self

import numpy as np

from spare_engine.audio import Samples
from spare_engine.framework.arrays import Indices
from spare_engine.methods.restorer import Restored, Restorer, Task
from spare_engine.region import Region
from spare_engine.steps.step import Step

_PIECE_FRAMES = 1 << 15


@dataclass(frozen=True, kw_only=True)
class Effect(Step, ABC):
    """Its `summary` says what it does, for a tooltip."""

    summary: ClassVar[str]

    @property
    def awaits_verdict(self) -> bool:
        return False

    @classmethod
    def suited_to(cls, span: range, length: int) -> Self:
        """The options to start from, for a `span` of a recording of this `length`."""
        return cls()

    @abstractmethod
    def restorer(self, rate: float, region: Region, length: int) -> Restorer:
        """For an edit in this `region` of a recording of this `length`."""


@dataclass(frozen=True, kw_only=True)
class SampleEffect(Effect, ABC):
    """One that gives each sample of its span anew. It reads `context_seconds` on either side."""

    context_seconds: ClassVar[float] = 0

    @abstractmethod
    def apply(self, excerpt: Samples, frames: Indices, span: range, rate: float) -> Samples:
        """The new samples for an `excerpt`, which holds these `frames`. The edit covers `span`."""

    def restorer(self, rate: float, region: Region, length: int) -> Restorer:
        apply = partial(self.apply, span=region.span, rate=rate)
        return SampleRestorer(apply, round(self.context_seconds * rate))


class SampleRestorer(Restorer):
    """Its segments are the output itself, which `apply` makes of an excerpt and its frames."""

    def __init__(self, apply: Callable[[Samples, Indices], Samples], context: int = 0) -> None:
        self._apply, self._context = apply, context

    def pieces(self, length: int, span: range) -> list[range]:
        starts = range(span.start - span.start % _PIECE_FRAMES, span.stop, _PIECE_FRAMES)
        return [range(start, min(start + _PIECE_FRAMES, length)) for start in starts]

    def reads(self, piece: range) -> tuple[int, int]:
        return piece.start - self._context, piece.stop + self._context

    def writes(self, piece: range) -> tuple[int, int]:
        return piece.start, piece.stop

    def tasks(self, piece: range, excerpt: Samples, frames: Indices) -> list[Task]:
        own, channels = slice(self._context, self._context + len(piece)), range(excerpt.shape[1])
        return [lambda _: Restored(channels, self._apply(excerpt, frames)[own])]

    def finish(self, recorded: Samples, summed: Samples, frames: Indices) -> Samples:
        most = np.finfo(np.float32).max / 4  # Gain upon gain must not reach infinity.
        return summed.clip(-most, most).astype(recorded.dtype)

"""The stretches of a recording whose samples cannot be trusted at all."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from spare_engine.framework.arrays import Indices, Mask

LONGEST_SECONDS = 0.25


class Fault(IntEnum):
    CLICK = 0  # Something was added.
    JUMP = 1  # Samples were lost, and the rest closed up.
    DROPOUT = 2  # Samples were replaced by zeros, or by one value.
    GIVEN = 3


Event = tuple[int, int, int, int]  # Its start and stop, its channel and its `Fault`.


def table_of(events: Iterable[Event]) -> Indices:
    """As (events, 4), by their starts."""
    return np.array(sorted(events), np.int64).reshape(-1, 4)


def mask_of(table: Indices, start: int, stop: int) -> Mask:
    """Which of the frames from `start` to `stop` lie in any of these events."""
    edges = np.zeros(stop - start + 1, np.int64)
    for column, step in ((0, 1), (1, -1)):
        np.add.at(edges, table[:, column].clip(start, stop) - start, step)
    return np.cumsum(edges)[:-1] > 0


@dataclass(frozen=True, eq=False)
class Clicks:
    """A table of `events`, and how many there are of each `Fault`.

    If the finder has seen only a sample of the blocks, the `counts` are estimates, and the clicks
    and jumps in the `channels` are still to be found, from the probability `threshold` on.
    """

    events: Indices = field(default_factory=lambda: table_of([]))
    counts: tuple[int, ...] = (0,) * len(Fault)
    threshold: float | None = None
    channels: tuple[int, ...] = ()

    @classmethod
    def of(cls, events: Iterable[Event]) -> "Clicks":
        table = table_of(events)
        return cls(table, tuple(np.bincount(table[:, 3], minlength=len(Fault)).tolist()))

    @property
    def whole(self) -> bool:
        return self.threshold is None

    def near(self, start: int, stop: int, rate: float) -> Indices:
        """The events that touch these frames."""
        first, last = np.searchsorted(self.events[:, 0], [start - LONGEST_SECONDS * rate - 1, stop])
        return self.events[first:last][self.events[first:last, 1] > start]

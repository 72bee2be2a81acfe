"""The stretches of a recording whose samples cannot be trusted at all.

Some need no detection: the user points at them, or the file could not be read there.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Self

import numpy as np

from spare_engine.errors import InputError
from spare_engine.framework.arrays import Indices, Mask
from spare_engine.region import joined
from spare_engine.steps.bandwidth import Ratio
from spare_engine.steps.finding import Finding
from spare_engine.steps.passages import regions_around

LONGEST_SECONDS = 0.25  # Of what is bridged unasked.
LONGEST_GIVEN_SECONDS = 2
RINGING_SECONDS = 0.16  # After a pop.

_EDGE_SECONDS = 0.05  # Rebuilt at either end of a gap that is too long to bridge.
_SLACK_SECONDS = 0.002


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
class Clicks(Finding):
    """A table of `events`, and how many there are of each `Fault`.

    If the detector has seen only a sample of the blocks, the `counts` are estimates, and the clicks
    and jumps in the `channels` are still to be found within the `regions`, from the probability
    `threshold` on. They are sought and mended at the `ratio` of the recording's rate.
    """

    events: Indices = field(default_factory=lambda: table_of([]))
    counts: tuple[int, ...] = (0,) * len(Fault)
    threshold: float | None = None
    channels: tuple[int, ...] = ()
    ratio: Ratio = field(default_factory=Ratio)

    @classmethod
    def of(cls, events: Iterable[Event]) -> "Clicks":
        table = table_of(events)
        return cls(table, tuple(np.bincount(table[:, 3], minlength=len(Fault)).tolist()))

    @property
    def whole(self) -> bool:
        return self.threshold is None

    def shifted(self, span: range, length: int) -> Self:
        events = self.events + np.array([span.start, span.start, 0, 0])
        return replace(super().shifted(span, length), events=events)

    def near(self, start: int, stop: int, rate: float) -> Indices:
        """The events that touch these frames."""
        earliest = start - LONGEST_GIVEN_SECONDS * rate - 1
        first, last = np.searchsorted(self.events[:, 0], [earliest, stop])
        return self.events[first:last][self.events[first:last, 1] > start]


def holding(table: Indices, frames: Sequence[int], rate: float) -> Mask:
    """Which events hold one of the `frames`, which are in order, or all but do."""
    slack = round(_SLACK_SECONDS * rate / 4)
    before, upto = (
        np.searchsorted(frames, one) for one in (table[:, 0] - slack, table[:, 1] + slack)
    )
    return np.asarray(upto > before)


def located(clicks: Clicks, shape: tuple[int, ...], rate: float) -> Clicks:
    """`clicks` with regions around its events, beside those that it has."""
    table, regions = clicks.events, list(clicks.regions)
    for channel in range(shape[1]):
        own = table[table[:, 2] == channel]
        tails = np.outer(own[:, 3] == Fault.CLICK, [0, round(RINGING_SECONDS * rate)])
        regions += regions_around(own[:, :2] + tails, channel, shape[0], rate)
    return replace(clicks, regions=joined(regions))


def given_gaps(gaps: tuple[tuple[int, int], ...], shape: tuple[int, ...], rate: float) -> Clicks:
    """These ranges of frames in every channel. Those that touch count as one."""
    spans: list[list[int]] = []
    for start, stop in sorted(gaps):
        if stop > shape[0]:
            raise InputError(
                f"The gap at {start:,} ends past frame {shape[0]:,}, the recording's end. "
                "Give one inside it."
            )
        if spans and start <= spans[-1][1]:
            spans[-1][1] = max(spans[-1][1], stop)
        else:
            spans.append([start, stop])
        if (length := spans[-1][1] - spans[-1][0]) > round(LONGEST_GIVEN_SECONDS * rate):
            raise InputError(
                f"A stretch of {length / rate:.6g} s is past the limit of "
                f"{LONGEST_GIVEN_SECONDS} s that can be rebuilt. Choose a shorter one."
            )
    events = ((start, stop, n, Fault.GIVEN) for start, stop in spans for n in range(shape[1]))
    return located(Clicks(table_of(events), (0,) * Fault.GIVEN + (len(spans),)), shape, rate)


def with_unreadable(
    clicks: Clicks, gaps: Sequence[range], shape: tuple[int, ...], rate: float
) -> Clicks:
    """The `gaps` take the place of whatever was found in them or at their edges.

    They are sure, so they also take the place of all that is doubtful.
    """
    clicks = Clicks() if clicks.doubtful else clicks
    anywhere = not clicks.regions and not clicks.whole
    table, edge, slack = clicks.events, round(_EDGE_SECONDS * rate), _SLACK_SECONDS * rate
    starts, stops = np.array([(gap.start, gap.stop) for gap in gaps]).T
    begun = np.searchsorted(starts, table[:, 1] + slack)
    inside = (begun > 0) & (stops[begun - 1] + slack > table[:, 0])
    events = [tuple(event) for event in table[~inside].tolist()]
    for start, stop in zip(starts.tolist(), stops.tolist(), strict=True):
        short = stop - start <= LONGEST_SECONDS * rate
        for span in [(start, stop)] if short else [(start, start + edge), (stop - edge, stop)]:
            events += [(*span, channel, Fault.GIVEN) for channel in range(shape[1])]
    counts = (clicks.counts - np.bincount(table[inside, 3], minlength=len(Fault))).clip(0)
    counts[Fault.GIVEN] = len(gaps)
    clicks = replace(clicks, events=table_of(events), counts=tuple(counts.tolist()))
    return clicks if anywhere else located(clicks, shape, rate)

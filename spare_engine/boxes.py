"""Regions of time and frequency. Any shape is a set of boxes, and a curved one many thin boxes."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from numbers import Real
from typing import Any, NamedTuple

from spare_engine.audio import MAX_RATE
from spare_engine.errors import InputError
from spare_engine.options import as_list, is_number

MAX_BOXES = 20_000
LONGEST_SECONDS = 30  # Of boxes that touch each other.

_Band = tuple[float, float]


class Box(NamedTuple):
    """From frame `start` to the one before `stop`, and from `low` to `high` in Hz."""

    start: int
    stop: int
    low: float
    high: float

    def moved(self, frames: int) -> "Box":
        return self._replace(start=self.start + frames, stop=self.stop + frames)


Boxes = tuple[Box, ...]


def boxes_given(value: Any) -> Boxes:
    """From a user's list, or from one box alone. What lies before zero is cut off."""
    entries = [] if value is None else as_list(value)
    if entries and isinstance(entries[0], Real):
        entries = [entries]
    if len(entries) > MAX_BOXES:
        raise InputError(
            f"{len(entries):,} regions are past the limit of {MAX_BOXES:,}. Repair them in parts."
        )
    return tuple(map(_box_given, entries))


def _box_given(entry: Any) -> Box:
    ends = as_list(entry)
    if len(ends) == 4 and isinstance(ends[3], float) and ends[3] == math.inf:
        ends[3] = MAX_RATE / 2
    if not (len(ends) == 4 and all(map(is_number, ends))):
        raise InputError(
            f"A region cannot be {entry!r}. Give its start and stop in frames, and its lowest and "
            "highest frequency in Hz, as in [(48000, 60000, 300, 4000)]."
        )
    start, stop, low, high = ends
    if start != int(start) or stop != int(stop):
        raise InputError(
            f"The region {entry!r} starts or stops between two frames. If those are seconds, "
            "multiply them by the sample rate, and round them."
        )
    box = Box(max(int(start), 0), int(stop), max(float(low), 0.0), float(high))
    if box.start >= box.stop or box.low >= box.high:
        fault = "is reversed" if start > stop or low > high else "is empty"
        raise InputError(
            f"The region {entry!r} {fault}. Give a start before its stop, and a low frequency "
            "under its high one."
        )
    return box


def within_recording(boxes: Iterable[Box], length: int, rate: float) -> Boxes:
    """Cut to the recording's end, and to half of its rate. One that misses it is refused."""
    kept = []
    for box in boxes:
        if box.start >= length:
            raise InputError(
                f"The region from frame {box.start:,} on holds none of the recording's "
                f"{length:,} frames. Give one inside it."
            )
        if box.low >= rate / 2:
            raise InputError(
                f"The region from {box.low:g} Hz up lies over {rate / 2:g} Hz, the highest that "
                "this sample rate holds. Give a lower one."
            )
        kept.append(box._replace(stop=min(box.stop, length), high=min(box.high, rate / 2)))
    return tuple(kept)


def bounds(boxes: Sequence[Box]) -> Box:
    starts, stops, lows, highs = zip(*boxes, strict=True)
    return Box(min(starts), max(stops), min(lows), max(highs))


def stretched(boxes: Sequence[Box], span: range) -> Boxes:
    """Moved and scaled in time, to fill `span`."""
    first, last, _, _ = bounds(boxes)

    def moved(frame: int) -> int:
        return span.start + (frame - first) * len(span) // (last - first)

    scaled = (box._replace(start=moved(box.start), stop=moved(box.stop)) for box in boxes)
    return tuple(box for box in scaled if box.start < box.stop)


def clusters(boxes: Iterable[Box], gap: int) -> list[Boxes]:
    """In order of time. Boxes that are at most `gap` frames apart are in one."""
    groups: list[list[Box]] = []
    end = -math.inf
    for box in sorted(boxes):
        if box.start > end + gap:
            groups.append([])
        groups[-1].append(box)
        end = max(end, box.stop)
    return list(map(tuple, groups))


def combined(boxes: Iterable[Box], less: Iterable[Box] = ()) -> Boxes:
    """What lies in the `boxes` and in none of `less`, as boxes that do not overlap."""
    waiting = sorted([*((box, True) for box in boxes), *((box, False) for box in less)])[::-1]
    edges = sorted({edge for box, _ in waiting for edge in box[:2]})
    active: list[tuple[Box, bool]] = []
    begun: dict[_Band, int] = {}
    result: list[Box] = []
    for edge, _ in pairwise([*edges, None]):
        assert edge is not None
        while waiting and waiting[-1][0].start == edge:
            active.append(waiting.pop())
        active = [one for one in active if one[0].stop > edge]
        bands = _bands(active)
        result += (Box(start, edge, *band) for band, start in begun.items() if band not in bands)
        begun = {band: begun.get(band, edge) for band in bands}
    return tuple(sorted(result))


def _bands(boxes: list[tuple[Box, bool]]) -> set[_Band]:
    """Of one moment. Each box adds its band, or takes it away."""
    changes: dict[float, list[int]] = {}
    for box, adds in boxes:
        for hertz, way in ((box.low, 1), (box.high, -1)):
            changes.setdefault(hertz, [0, 0])[adds] += way
    edges: list[float] = []
    taking = adding = 0
    for hertz in sorted(changes):
        taking, adding = taking + changes[hertz][0], adding + changes[hertz][1]
        if (adding > 0 and not taking) != bool(len(edges) % 2):
            edges.append(hertz)
    return set(zip(edges[::2], edges[1::2], strict=True))

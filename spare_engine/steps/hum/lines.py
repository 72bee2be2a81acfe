"""The lines of a recording's hum, and their description."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from spare_engine.region import Regions
from spare_engine.steps.finding import Finding, moved

_WHINE_HZ = 400
_MOST_LISTED = 3


class Line(NamedTuple):
    """A steady sinusoid.

    `levels` holds its amplitude in each channel, 0 where it is absent. `fundamental` is that of
    its harmonic series, or its own `hertz` if it stands alone.
    """

    hertz: float
    levels: tuple[float, ...]
    fundamental: float


class Extent(NamedTuple):
    """A span in which the series with this `fundamental` sounds."""

    fundamental: float
    span: range


@dataclass(frozen=True)
class Hum(Finding):
    """Lines by rising frequency. Any subset of them is a hum too.

    Each series is taken out in its own `extents`, or everywhere if it has none. Its level and
    phase are not carried over from one to the next. A `phone` buzzes in regions of its own.
    """

    lines: tuple[Line, ...] = ()
    extents: tuple[Extent, ...] = ()
    phone: Regions = ()

    def spans(self, fundamental: float, length: int) -> list[range]:
        """Those of one series, in a recording of this `length`."""
        own = [span for series, span in self.extents if series == fundamental]
        return own or [range(length)]

    def shifted(self, span: range, length: int) -> Self:
        """What reaches an end of the span goes on, as an extent of its own."""
        extents = []
        for fundamental in sorted({line.fundamental for line in self.lines}):
            for own in self.spans(fundamental, len(span)):
                inner, outer = span[own.start : own.stop], moved(own, span, length)
                parts = range(outer.start, inner.start), inner, range(inner.stop, outer.stop)
                extents += [Extent(fundamental, part) for part in parts if part]
        phone = tuple(one._replace(span=span[one.span.start : one.span.stop]) for one in self.phone)
        return replace(super().shifted(span, length), extents=tuple(extents), phone=phone)


def channels_of(lines: Sequence[Line]) -> tuple[int, ...]:
    """Those in which any of the `lines` has a level."""
    levels = zip(*(line.levels for line in lines), strict=True)
    return tuple(channel for channel, own in enumerate(levels) if any(own))


def describe_hum(hum: Hum) -> str:
    if hum.phone:
        return "A phone's buzz" + bool(hum.lines) * f". {describe_hum(Hum(hum.lines))}"
    if not hum.lines:
        return "No hum found"
    fundamentals = sorted({line.fundamental for line in hum.lines})
    name = "Hum" if fundamentals[0] < _WHINE_HZ else "Whine"
    if len(hum.lines) == 1:
        return f"{name}: {list_hertz([hum.lines[0].hertz])}"
    count = f", {len(hum.lines)} lines" * (len(hum.lines) > len(fundamentals))
    return f"{name}: {list_hertz(fundamentals)}{count}"


def list_hertz(frequencies: Sequence[float]) -> str:
    listed = ", ".join(f"{hertz:.0f}" for hertz in frequencies[:_MOST_LISTED])
    more = len(frequencies) - _MOST_LISTED
    return f"{listed} Hz" + f" and {more} more" * (more > 0)

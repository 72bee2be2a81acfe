"""The lines of a recording's hum, and their description."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from spare_engine.damage.finding import Finding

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


@dataclass(frozen=True)
class Hum(Finding):
    """Lines by rising frequency. Any subset of them is a hum too."""

    lines: tuple[Line, ...] = ()


def describe_hum(hum: Hum) -> str:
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

"""What is known of a recording's hum."""

from dataclasses import dataclass
from typing import NamedTuple


class Line(NamedTuple):
    """A steady sinusoid.

    `levels` holds its amplitude in each channel, 0 where it is absent. `fundamental` is that of
    its harmonic series, or its own `hertz` if it stands alone.
    """

    hertz: float
    levels: tuple[float, ...]
    fundamental: float


@dataclass(frozen=True)
class Hum:
    """Lines by rising frequency. Any subset of them is a hum too."""

    lines: tuple[Line, ...] = ()

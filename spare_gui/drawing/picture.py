"""What the drawing functions are asked for, and what they hand back."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spare_engine.audio import Samples

Colours = NDArray[np.uint32]


class Canvas(NamedTuple):
    """Frames `start` to `stop` of some `channels`, a lane each, on `width` × `height` pixels."""

    start: float
    stop: float
    channels: tuple[int, ...]
    width: int
    height: int

    @property
    def lane_height(self) -> int:
        return max(self.height // len(self.channels), 2)


@dataclass(frozen=True)
class Picture:
    """`pixels` of 0xFFRRGGBB as (rows, columns) for frames `start` to `stop`, and `values`."""

    start: float
    stop: float
    pixels: Colours
    values: Samples | None = None


def rgb(*colours: str) -> NDArray[np.uint8]:
    """Colours such as "#56b4e9", as (colours, 3)."""
    return np.array([list(bytes.fromhex(colour[1:])) for colour in colours], np.uint8)


def packed(table: NDArray[np.uint8]) -> Colours:
    """A table of (colours, 3) as pixels, in the form that Qt copies fastest."""
    red, green, blue = table.astype(np.uint32).T
    return np.asarray(0xFF000000 | red << 16 | green << 8 | blue, np.uint32)

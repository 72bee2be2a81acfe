"""What the drawing functions are asked for, and what they hand back."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spare_engine.audio import Samples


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
    """RGBA `pixels` of (rows, columns, 4) for frames `start` to `stop`, and the `values` shown."""

    start: float
    stop: float
    pixels: NDArray[np.uint8]
    values: Samples | None = None


def rgba(colour: str) -> NDArray[np.uint8]:
    return np.frombuffer(bytes.fromhex(colour[1:] + "ff"), np.uint8)


def paint(indices: NDArray[np.uint8], palette: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Look each pixel up in an RGBA `palette` of shape (colours, 4)."""
    words = np.ascontiguousarray(palette, np.uint8).view(np.uint32).ravel()
    return words.take(indices).view(np.uint8).reshape(*indices.shape, 4)

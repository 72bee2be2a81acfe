"""The shape of the audio that is written, and its samples as bytes."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spare_engine.files.containers.chunks import Order

BITS = {"PCM_16": 16, "PCM_24": 24, "PCM_32": 32, "FLOAT": 32, "DOUBLE": 64}


class PcmFormat(NamedTuple):
    frames: int
    channels: int
    rate: int
    subtype: str

    @property
    def bits(self) -> int:
        return BITS[self.subtype]

    @property
    def integer(self) -> bool:
        return self.subtype.startswith("PCM")

    @property
    def frame_bytes(self) -> int:
        return self.channels * self.bits // 8

    @property
    def size(self) -> int:
        return self.frames * self.frame_bytes


class Wrapper(NamedTuple):
    """What goes before and after the audio, and what of the source's metadata that leaves out."""

    before: bytes
    after: bytes
    lost: list[str]


def as_bytes(chunk: NDArray[Any], shape: PcmFormat, order: Order) -> bytes:
    """`chunk` has floats or, for an integer `shape`, steps in the top bits of an int32."""
    mark, width = "<" if order == "little" else ">", shape.bits // 8
    if not shape.integer:
        return chunk.astype(f"{mark}f{width}").tobytes()
    parts = np.ascontiguousarray(chunk, f"{mark}i4").view(np.uint8).reshape(-1, 4)
    return (parts[:, 4 - width :] if order == "little" else parts[:, :width]).tobytes()

"""The runs of bytes that a project's index points to by number: samples, arrays and pictures."""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spare_engine.audio import CHUNK_SAMPLES, Samples
from spare_engine.edits.blocks import BLOCK_FRAMES, Block
from spare_engine.files.fields import Field, damaged, past_limit

MAX_HELD_BYTES = 1 << 30  # Of all parts but the samples, which alone stay on disk.
ENCODINGS = {"float32": "<f4", "float64": "<f8"}


@dataclass(frozen=True)
class Sound:
    """The samples of blocks that follow each other."""

    blocks: tuple[Block, ...]
    encoding: str
    channels: int

    @property
    def frame_bytes(self) -> int:
        return self.channels * np.dtype(self.encoding).itemsize

    def __len__(self) -> int:
        last = self.blocks[-1]
        return ((len(self.blocks) - 1) * BLOCK_FRAMES + last.frames) * self.frame_bytes

    def data(self) -> Iterator[bytes]:
        for block in self.blocks:
            yield np.asarray(block.samples(), ENCODINGS[self.encoding]).tobytes()


Part = bytes | Sound


def bytes_of(part: Part) -> Iterator[bytes]:
    return part.data() if isinstance(part, Sound) else iter([part])


class PartList:
    """Collects the parts that are to be written. Each method gives the new part's number."""

    def __init__(self) -> None:
        self.parts: list[Part] = []
        self._held = 0

    def add(self, part: Part) -> int:
        self._held += len(part) if isinstance(part, bytes) else 0
        if self._held > MAX_HELD_BYTES:
            raise past_limit("1 GB beside its samples")
        self.parts.append(part)
        return len(self.parts) - 1

    def array(self, values: ArrayLike, encoding: str) -> int:
        return self.add(np.asarray(values, encoding).tobytes())


@dataclass(frozen=True)
class PartLocation:
    """Where a part is stored. The `checksum` is a CRC-32, if one is known."""

    path: Path
    start: int
    size: int
    checksum: int | None

    def blocks(self, step: int) -> Iterator[bytes]:
        checksum = 0
        with self.path.open("rb") as file:
            file.seek(self.start)
            for done in range(0, self.size, step):
                count = min(step, self.size - done)
                if len(block := file.read(count)) < count:
                    raise damaged("it is cut off")
                checksum = zlib.crc32(block, checksum)
                yield block
        if self.checksum not in (None, checksum):
            raise damaged(f"the data from byte {self.start:,} on fail their checksum")

    def samples(self, channels: int, encoding: str) -> Iterator[Samples]:
        stored = np.dtype(ENCODINGS[encoding])
        for block in self.blocks(CHUNK_SAMPLES // channels * channels * stored.itemsize):
            chunk = np.frombuffer(block, stored).reshape(-1, channels)
            if not np.isfinite(chunk).all():
                raise damaged("some of its samples are not numbers")
            yield chunk


class StoredParts:
    """Hands out each part once, so that a small file cannot stand for much data."""

    def __init__(self, stretches: Sequence[PartLocation]) -> None:
        self._unused = dict(enumerate(stretches))
        self._held = 0

    def claim(self, number: Field) -> PartLocation:
        number.require(number.integer() in self._unused, "must name a part that nothing else uses")
        return self._unused.pop(number.integer())

    def data(self, number: Field) -> bytes:
        stretch = self.claim(number)
        self._held += stretch.size
        number.require(self._held <= MAX_HELD_BYTES, "is past the limit of 1 GB beside the samples")
        return b"".join(stretch.blocks(MAX_HELD_BYTES))

    def rows(self, number: Field, encoding: str, width: int) -> NDArray[Any]:
        """The part as an array of shape (rows, `width`)."""
        data, stored = self.data(number), np.dtype(encoding)
        number.require(len(data) % (width * stored.itemsize) == 0, "has the wrong length")
        return np.frombuffer(data, stored).reshape(-1, width)

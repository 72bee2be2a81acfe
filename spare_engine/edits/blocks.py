"""Audio as blocks that never change, so that takes and undo states can share them.

No edit changes the length, so block n always holds the frames from n × `BLOCK_FRAMES` on.
"""

import heapq
import threading
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import DTypeLike

from spare_engine.audio import Samples
from spare_engine.edits.peak_cache import BUCKET, coarsened, peaks_of
from spare_engine.files.disk_audio import DiskAudio
from spare_engine.monitor import UNWATCHED, Monitor

BLOCK_FRAMES = 1 << 15
_BUCKETS = BLOCK_FRAMES // BUCKET
_RECENT_PEAKS = 2048  # Blocks times channels, which take 3 MB.


class Block(ABC):
    """Its samples, and what is known of them: its peak cache, and its share of the `loudness`."""

    __slots__ = ("__weakref__", "_coarse", "_peak", "frames", "loudness")

    def __init__(self, frames: int) -> None:
        self.frames = frames
        self.loudness: Any = None
        self._coarse: Samples | None = None
        self._peak = 0.0

    @abstractmethod
    def read(self, start: int, out: Samples) -> None:
        """Fill `out` with its frames from `start` on."""

    @abstractmethod
    def samples(self) -> Samples: ...

    def fine_peaks(self) -> Samples:
        return peaks_of(self.samples())

    def coarse_peaks(self) -> Samples:
        """These alone stay in memory. The first call reads the samples."""
        if self._coarse is None:
            coarse = coarsened(self.fine_peaks())
            self._peak, self._coarse = float(np.abs(coarse[:2]).max()), coarse
        return self._coarse

    @property
    def peak(self) -> float:
        if self._coarse is None:
            self.coarse_peaks()
        return self._peak


class Store(Protocol):
    """Where new blocks go."""

    channels: int
    dtype: np.dtype[Any]

    def add(self, samples: Samples) -> Block: ...


class MemoryBlock(Block):
    __slots__ = ("_samples",)

    def __init__(self, samples: Samples) -> None:
        super().__init__(len(samples))
        self._samples = samples

    def read(self, start: int, out: Samples) -> None:
        out[:] = self._samples[start : start + len(out)]

    def samples(self) -> Samples:
        return self._samples


class MemoryStore:
    def __init__(self, channels: int, dtype: DTypeLike) -> None:
        self.channels, self.dtype = channels, np.dtype(dtype)

    def add(self, samples: Samples) -> Block:
        return MemoryBlock(samples)


class DiskBlock(Block):
    __slots__ = ("_has_peaks", "slot", "store")

    def __init__(self, store: "DiskStore", slot: int, frames: int) -> None:
        super().__init__(frames)
        self.store, self.slot, self._has_peaks = store, slot, False

    def __del__(self) -> None:
        self.store.freed.append(self.slot)

    def read(self, start: int, out: Samples) -> None:
        self.store.file.read(self.slot * BLOCK_FRAMES + start, out)

    def samples(self) -> Samples:
        return self.store.file[self.slot * BLOCK_FRAMES : self.slot * BLOCK_FRAMES + self.frames]

    def fine_peaks(self) -> Samples:
        file, first, count = self.store.peaks, self.slot * _BUCKETS, -(-self.frames // BUCKET)
        recent = self.store.recent_peaks
        if not self._has_peaks:
            file.write(first, super().fine_peaks().reshape(-1, count).T)
            self._has_peaks = True
        elif (peaks := recent.get(self.slot)) is not None:
            return peaks
        if len(recent) * self.store.channels > _RECENT_PEAKS:
            recent.clear()
        peaks = recent[self.slot] = file[first : first + count].T.reshape(3, -1, count).copy()
        return peaks


class DiskStore:
    """A file with a slot for each block. A slot is used again once nothing holds its block."""

    def __init__(self, channels: int, dtype: DTypeLike) -> None:
        self.channels, self.dtype = channels, np.dtype(dtype)
        self.file, self.peaks = DiskAudio(channels, dtype), DiskAudio(3 * channels, dtype)
        self.freed: deque[int] = deque()  # A finaliser may run anywhere, so it takes no lock.
        self.recent_peaks: dict[int, Samples] = {}  # By slot. A scroll asks for most of them again.
        self._free: list[int] = []
        self._slots = 0
        self._lock = threading.Lock()

    def add(self, samples: Samples) -> Block:
        with self._lock:
            while self.freed:
                heapq.heappush(self._free, self.freed.popleft())
            slot = heapq.heappop(self._free) if self._free else self._slots
            self._slots = max(self._slots, slot + 1)
        self.recent_peaks.pop(slot, None)
        block = DiskBlock(self, slot, len(samples))
        self.file.write(slot * BLOCK_FRAMES, samples)
        return block

    def close(self) -> None:
        self.file.close()
        self.peaks.close()


class BlockAudio:
    """A sequence of blocks, read as `Audio`. It grows only while a recording is being read."""

    def __init__(self, store: Store, blocks: Sequence[Block]) -> None:
        self.store, self.blocks = store, blocks
        self._peak = (0, 0.0)  # That of so many blocks.

    @classmethod
    def of_array(cls, samples: Samples) -> "BlockAudio":
        """It copies nothing."""
        starts = range(0, len(samples), BLOCK_FRAMES)
        blocks = [MemoryBlock(samples[start : start + BLOCK_FRAMES]) for start in starts]
        return cls(MemoryStore(samples.shape[1], samples.dtype), blocks)

    @classmethod
    def of_chunks(cls, store: Store, chunks: Iterable[Samples]) -> "BlockAudio":
        return cls(store, tuple(blocks_from(store, chunks)))

    @property
    def shape(self) -> tuple[int, ...]:
        last = len(self.blocks) - 1
        frames = last * BLOCK_FRAMES + self.blocks[last].frames if last >= 0 else 0
        return frames, self.store.channels

    @property
    def peak(self) -> float:
        """It reads the blocks whose peak cache is not filled yet."""
        count, peak = self._peak
        if new := self.blocks[count:]:
            self._peak = count + len(new), max(peak, *(block.peak for block in new))
        return self._peak[1]

    def fill_peak_cache(self, monitor: Monitor = UNWATCHED) -> None:
        for index, block in enumerate(self.blocks):
            if not index % 256:
                monitor.report(index / len(self.blocks))
            block.coarse_peaks()

    def __getitem__(self, frames: slice, /) -> Samples:
        start, stop, _ = frames.indices(self.shape[0])
        out = np.empty((max(stop - start, 0), self.store.channels), self.store.dtype)
        for index in indices_of(range(start, stop)):
            first = max(index * BLOCK_FRAMES, start)
            part = out[first - start : (index + 1) * BLOCK_FRAMES - start]
            self.blocks[index].read(first - index * BLOCK_FRAMES, part)
        return out

    def peaks(self, span: range, bucket: int) -> Samples:
        """The peak cache of the buckets that touch `span`, of the size `BUCKET` or `COARSE`."""
        indices = indices_of(span)
        blocks = self.blocks[indices.start : indices.stop]
        parts = [one.fine_peaks() if bucket == BUCKET else one.coarse_peaks() for one in blocks]
        figures = np.concatenate(parts or [np.zeros((3, self.store.channels, 0))], axis=2)
        skipped = indices.start * BLOCK_FRAMES // bucket
        return figures[:, :, span.start // bucket - skipped : -(-span.stop // bucket) - skipped]

    def replaced(self, patches: Iterable[Mapping[int, Block]]) -> "BlockAudio":
        """With these blocks in the place of its own, one patch after another."""
        blocks = list(self.blocks)
        for patch in patches:
            for index, block in patch.items():
                blocks[index] = block
        return BlockAudio(self.store, blocks)


def indices_of(span: range) -> range:
    """The blocks that hold these frames."""
    return range(span.start // BLOCK_FRAMES, -(-span.stop // BLOCK_FRAMES)) if span else range(0)


def frames_of(indices: range, length: int) -> range:
    return range(indices.start * BLOCK_FRAMES, min(indices.stop * BLOCK_FRAMES, length))


def blocks_from(store: Store, chunks: Iterable[Samples]) -> Iterator[Block]:
    rest = np.empty((0, store.channels), store.dtype)
    for chunk in chunks:
        rest = np.concatenate([rest, chunk], dtype=store.dtype)
        while len(rest) >= BLOCK_FRAMES:
            yield store.add(rest[:BLOCK_FRAMES])
            rest = rest[BLOCK_FRAMES:]
    if len(rest):
        yield store.add(rest)

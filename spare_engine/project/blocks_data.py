"""Blocks in a project. Each is stored once, in a run of neighbours, however many takes share it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np

from spare_engine.audio import Samples
from spare_engine.edits.blocks import (
    BLOCK_FRAMES,
    Block,
    DiskBlock,
    DiskStore,
    blocks_from,
    frames_of,
)
from spare_engine.files.fields import Field, past_limit
from spare_engine.monitor import Monitor
from spare_engine.project.parts import ENCODINGS, PartList, PartLocation, Sound, StoredParts

MAX_REFERENCES = 1 << 23

_Reference = tuple[int, range]  # A run, and the indices of some of its blocks.


class RunList:
    """Collects the runs that are to be written."""

    def __init__(self, parts: PartList, channels: int) -> None:
        self._channels = channels
        self.data: list[dict[str, Any]] = []
        self._parts = parts
        self._runs: dict[Block, int] = {}
        self._references = 0

    def refer(self, blocks: Mapping[int, Block], encoding: str) -> list[list[int]]:
        """[run, first index, stop] for each stretch of these `blocks`."""
        self.count(len(blocks))
        ordered = sorted(blocks.items())
        new = [(index, block) for index, block in ordered if block not in self._runs]
        for _, group in groupby(enumerate(new), lambda one: _line(one[0], *one[1])):
            indices, own = zip(*(pair for _, pair in group), strict=True)
            self._runs |= dict.fromkeys(own, len(self.data))
            samples = self._parts.add(Sound(own, encoding, self._channels))
            where = [indices[0], indices[-1] + 1]
            self.data.append({"blocks": where, "encoding": encoding, "samples": samples})
        references: list[list[int]] = []
        for index, block in ordered:
            if references and references[-1][::2] == [self._runs[block], index]:
                references[-1][2] += 1
            else:
                references.append([self._runs[block], index, index + 1])
        return references

    def count(self, references: int) -> None:
        self._references += references
        if self._references > MAX_REFERENCES:
            raise past_limit(f"{MAX_REFERENCES:,} references to blocks of audio")


def _line(number: int, index: int, block: Block) -> object:
    """The same for neighbours that also follow each other in the cache, as the journal needs."""
    if isinstance(block, DiskBlock):
        return index - number, block.store, block.slot - number
    return index - number


@dataclass(frozen=True)
class StoredSamples:
    """The frames of `span`, checked in all but their values."""

    location: PartLocation
    encoding: str
    span: range


class SampleLoader:
    """Checks the parts that hold samples, and later copies them to the cache."""

    def __init__(self, parts: StoredParts, shape: tuple[int, int]) -> None:
        self._parts, self.shape = parts, shape
        self._stores: dict[str, DiskStore] = {}
        self._total = self._done = 0

    def claim(self, number: Field, encoding: str, span: range) -> StoredSamples:
        location = self._parts.claim(number)
        size = len(span) * self.shape[1] * np.dtype(encoding).itemsize
        number.require(location.size == size, "has the wrong length")
        self._total += size
        return StoredSamples(location, encoding, span)

    def store(self, encoding: str) -> DiskStore:
        if encoding not in self._stores:
            self._stores[encoding] = DiskStore(self.shape[1], encoding)
        return self._stores[encoding]

    def chunks(self, stored: StoredSamples, monitor: Monitor) -> Iterator[Samples]:
        for chunk in stored.location.samples(self.shape[1], stored.encoding):
            yield chunk
            self._done += chunk.nbytes
            monitor.report(self._done / self._total)

    def blocks(self, stored: StoredSamples, monitor: Monitor) -> list[Block]:
        return list(blocks_from(self.store(stored.encoding), self.chunks(stored, monitor)))


class StoredRuns:
    def __init__(self, field: Field, loader: SampleLoader) -> None:
        self._loader, length = loader, loader.shape[0]
        self.count = -(-length // BLOCK_FRAMES)
        self._runs = [
            loader.claim(
                one["samples"],
                one["encoding"].choice(ENCODINGS),
                frames_of(one["blocks"].span(self.count), length),
            )
            for one in field.each(1)
        ]
        self._blocks: list[list[Block]] = []
        self._references = 0

    def references(self, field: Field, encoding: str) -> list[_Reference]:
        """They rise, and do not overlap."""
        found: list[_Reference] = []
        for one in field.each():
            number, first, stop = (value.integer() for value in one.exactly(3))
            one.require(number < len(self._runs), "must name a run")
            run, last = self._runs[number], found[-1][1].stop if found else 0
            own = frames_of(range(first, stop), self._loader.shape[0])
            inside = (
                last <= first < stop <= self.count and own[0] in run.span and own[-1] in run.span
            )
            one.require(inside, "must be in order, and within its run")
            one.require(run.encoding == encoding, "does not suit the format")
            found.append((number, range(first, stop)))
            self.spend(one, stop - first)
        return found

    def spend(self, field: Field, references: int) -> None:
        """A small file must not stand for a large table."""
        self._references += references
        field.require(self._references <= MAX_REFERENCES, "is past the limit of references")

    def load(self, monitor: Monitor) -> None:
        self._blocks = [self._loader.blocks(run, monitor) for run in self._runs]

    def blocks(self, references: list[_Reference]) -> dict[int, Block]:
        return {
            index: self._blocks[number][index - self._runs[number].span.start // BLOCK_FRAMES]
            for number, indices in references
            for index in indices
        }

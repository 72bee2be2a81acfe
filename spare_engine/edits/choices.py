"""Which pattern won where in a social run."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from numpy.typing import NDArray

from spare_engine.methods.solution import Choice

# One channel's: the edges as (blocks, 2), and the entropies as (blocks, patterns).
Blocks = tuple[NDArray[np.int64], NDArray[np.float64]]


class Choices:
    """The blocks of each channel, as arrays in order of time. `shares` are of the time covered."""

    def __init__(
        self, names: Sequence[str], channels: Sequence[Sequence[Choice]], span: range
    ) -> None:
        self.names = tuple(names)
        arrays = []
        for blocks in channels:
            edges = np.array([(one.span.start, one.span.stop) for one in blocks]).reshape(-1, 2)
            entropies = np.array([one.entropies for one in blocks]).reshape(-1, len(names))
            arrays.append((edges.clip(span.start, span.stop), entropies))
        self._hold(arrays)

    @classmethod
    def of_blocks(cls, names: Sequence[str], blocks: Sequence[Blocks]) -> Self:
        choices = cls(names, [], range(0))
        choices._hold(blocks)
        return choices

    @property
    def blocks(self) -> list[Blocks]:
        return [(edges.T, one) for edges, one in zip(self._edges, self._entropies, strict=True)]

    def winners(self, channel: int, starts: NDArray[np.int64], width: int) -> NDArray[np.int64]:
        """The winner of a block within `width` frames from each of `starts`, or −1 if none is."""
        blocks = self._blocks(channel, starts, width)
        winners = np.full(len(starts), -1)
        winners[blocks >= 0] = self._entropies[channel][blocks[blocks >= 0]].argmax(axis=1)
        return winners

    def at(self, channel: int, frame: int, width: int = 1) -> Choice | None:
        block = self._blocks(channel, np.array([frame]), width)[0]
        if block < 0:
            return None
        return Choice(
            range(*self._edges[channel][:, block]), tuple(self._entropies[channel][block])
        )

    def _hold(self, channels: Sequence[Blocks]) -> None:
        self._edges = [edges.T.copy() for edges, _ in channels]
        self._entropies = [entropies for _, entropies in channels]
        covered = np.zeros(len(self.names))
        for edges, entropies in channels:
            covered += np.bincount(entropies.argmax(axis=1), np.diff(edges)[:, 0], len(self.names))
        self.shares = covered / max(covered.sum(), 1)

    def _blocks(self, channel: int, starts: NDArray[np.int64], width: int) -> NDArray[np.int64]:
        begins, ends = self._edges[channel]
        blocks = np.searchsorted(ends, starts, "right")
        return np.where(np.append(begins, np.inf)[blocks] < starts + width, blocks, -1)

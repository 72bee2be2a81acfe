"""Which pattern won where in a social run."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from spare_engine.methods.solution import Choice


class Choices:
    """The blocks of each channel, as arrays in order of time. `shares` are of the time covered."""

    def __init__(
        self, names: Sequence[str], channels: Sequence[Sequence[Choice]], span: range
    ) -> None:
        self.names = tuple(names)
        self._edges, self._entropies = [], []
        covered = np.zeros(len(names))
        for blocks in channels:
            edges = np.array([(one.span.start, one.span.stop) for one in blocks]).reshape(-1, 2)
            entropies = np.array([one.entropies for one in blocks]).reshape(-1, len(names))
            edges = edges.clip(span.start, span.stop)
            covered += np.bincount(entropies.argmax(axis=1), np.diff(edges)[:, 0], len(names))
            self._edges.append(edges.T.copy())
            self._entropies.append(entropies)
        self.shares = covered / max(covered.sum(), 1)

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

    def _blocks(self, channel: int, starts: NDArray[np.int64], width: int) -> NDArray[np.int64]:
        begins, ends = self._edges[channel]
        blocks = np.searchsorted(ends, starts, "right")
        return np.where(np.append(begins, np.inf)[blocks] < starts + width, blocks, -1)

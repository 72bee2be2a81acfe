"""Where in a channel the clip detector sees clipping, from a look at some of its blocks."""

from collections.abc import Callable, Sequence

from spare_engine.audio import Samples
from spare_engine.steps.clipping.sample_mask import HOP
from spare_engine.steps.clipping.verdict import log_odds, passage_verdict
from spare_engine.steps.finding import Verdict
from spare_engine.steps.passages import PassageSearch, best_of_each, is_throughout

_WINDOW_SECONDS, _SHORT_SECONDS = 4, 12
_CELL_SECONDS, _PATIENCE, _CLOSE_CELLS = 0.5, 8, 4
_QUIETEST = 0.02  # Of the channel's peak.
_HINT, _SHOWN = 0.15, 0.5  # Probabilities.


class ClippingSearch:
    """`look` gives the probability that each of some blocks is clipped. They have `heights`."""

    def __init__(
        self, heights: Samples, rate: float, look: Callable[[list[int]], Sequence[float]]
    ) -> None:
        self._heights, self._rate, self._look = heights, rate, look
        self._seen: dict[int, float] = {}

    def passages(self, fewest: int, most: int) -> list[range]:
        """The ranges of blocks that are worth a close look, from the loudest block of each window.

        There are from the `fewest` to the `most` windows.
        """
        everywhere = range(len(self._heights))
        width = min(self._count(_WINDOW_SECONDS), -(-len(everywhere) // fewest))
        probes = self._loudest(everywhere, max(width, len(everywhere) // most))
        hints = [one > _HINT for one in self._probabilities(probes)]
        if not any(hints):
            return []
        if len(everywhere) <= self._count(_SHORT_SECONDS):
            return [everywhere]
        if is_throughout([self._seen[block] > _SHOWN for block in probes]):
            return [everywhere]
        seeds = [block for block in probes if self._seen[block] > _SHOWN]
        seeds.sort(key=self._seen.__getitem__, reverse=True)
        cell = self._count(_CELL_SECONDS)
        search = PassageSearch(self._heights, cell, _PATIENCE, self._judge, self._shows)
        # Gentle saturation gives no more than hints.
        return search.around(seeds)[1] or [everywhere] * is_throughout(hints)

    def _judge(self, seed: int) -> Verdict:
        cell, everywhere = self._count(_CELL_SECONDS), range(len(self._heights))
        near = everywhere[max(seed - _CLOSE_CELLS * cell, 0) : seed + _CLOSE_CELLS * cell]
        odds = log_odds(self._probabilities(self._loudest(near, cell)), share=0.25)
        return passage_verdict(odds, len(near) / len(everywhere))

    def _shows(self, seed: int, block: int) -> bool:
        audible = self._heights[block] > _QUIETEST * self._heights.max()
        return bool(audible and self._probabilities([block])[0] > _SHOWN)

    def _loudest(self, blocks: range, width: int) -> list[int]:
        least = _QUIETEST * self._heights.max()
        return [n for n in best_of_each(self._heights, blocks, width) if self._heights[n] > least]

    def _probabilities(self, blocks: list[int]) -> list[float]:
        if new := [block for block in blocks if block not in self._seen]:
            self._seen.update(zip(new, self._look(new), strict=True))
        return [self._seen[block] for block in blocks]

    def _count(self, seconds: float) -> int:
        return max(round(seconds * self._rate / HOP), 1)

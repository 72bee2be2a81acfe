"""Where in a channel there are clicks, from the click detector's look at some of its blocks."""

from collections.abc import Iterable
from functools import partial

import numpy as np

from spare_engine.audio import Samples
from spare_engine.monitor import Monitor
from spare_engine.steps.bandwidth import Lowered
from spare_engine.steps.clicks.events import Event, table_of
from spare_engine.steps.clicks.sample_mask import HOP, Detection, detections_in
from spare_engine.steps.clicks.verdict import clicks_verdict, is_audible
from spare_engine.steps.finding import Verdict
from spare_engine.steps.passages import PassageSearch, best_of_each, is_throughout
from spare_engine.steps.tonality import tonality
from spare_engine.workers import each

# The blocks that are spread over a stretch, and as many of its sharpest: at most for a channel, at
# least for one, and for all channels together.
_SAMPLE, _LEAST_SAMPLE, _ALL_SAMPLES = 24, 6, 48
_WINDOW_SECONDS, _SCREENED = 2, 0.1  # The share of the windows that each cue picks.
_CLOSE_SECONDS, _SHORT_SECONDS = 4, 12
_CELL_SECONDS, _PATIENCE = 0.5, 4
_FAINTER = 0.1  # A passage goes on while its clicks have this share of the size of its first.


class ClickSearch:
    """Each block has its `sharpness` and its `crest`. `level` is the recording's RMS."""

    def __init__(
        self,
        where: tuple[Lowered, int, float],
        threshold: float,
        cues: Samples,
        level: float,
        dropouts: list[Event],
        monitor: Monitor,
    ) -> None:
        self._audio, self._channel, self._rate = where
        self._threshold, self._level, self._monitor = threshold, level, monitor
        (self._sharpness, self._crest), self._dropouts = cues, dropouts
        self._sample = int(np.clip(_ALL_SAMPLES // self._audio.shape[1], _LEAST_SAMPLE, _SAMPLE))
        self.blocks = range(len(self._sharpness))
        self.seen: dict[int, list[Detection]] = {}

    def passages(self) -> tuple[Verdict, list[range]]:
        """The verdict, and the ranges of blocks that have it."""
        everywhere, width = self.blocks, self._count(_WINDOW_SECONDS)
        if len(everywhere) <= self._count(_SHORT_SECONDS):
            return self._verdict(everywhere), [everywhere]
        windows = best_of_each(self._sharpness, everywhere, width)
        spread = self._spread(windows)
        self.look(spread)
        shown = is_throughout([self._loudest(block) > 0 for block in spread])
        if (overall := self._verdict(everywhere) if shown else Verdict.NONE) is Verdict.SURE:
            return overall, [everywhere]
        count = self._sample // 2 + round(_SCREENED * len(windows))
        for cue in (self._sharpness, self._crest):
            best = np.array(best_of_each(cue, everywhere, width))
            self.look(best[np.argsort(-cue[best], kind="stable")[:count]].tolist())
        seeds = sorted(filter(self._loudest, self.seen), key=self._weight, reverse=True)
        cell = self._count(_CELL_SECONDS)
        search = PassageSearch(self._sharpness, cell, _PATIENCE, self._judge, self._shows)
        verdict, passages = search.around(seeds)
        return (verdict, passages) if verdict > overall else (overall, [everywhere])

    def look(self, blocks: Iterable[int]) -> list[Detection]:
        """What the detector finds in these blocks, but for the edges of dropouts."""

        def found_in(block: int, _: Monitor) -> list[Detection]:
            return detections_in(self._audio, self._channel, block, self._rate, self._threshold)

        blocks = list(blocks)
        if new := [block for block in blocks if block not in self.seen]:
            for block, found in zip(new, each(found_in, new, self._monitor), strict=True):
                self.seen[block] = apart_from(found, self._dropouts, self._rate)
        return [one for block in blocks for one in self.seen[block]]

    def unseen(self, passages: list[range]) -> list[float]:
        """An estimate of the clicks and of the jumps in the blocks that were not looked at."""
        blocks = [block for passage in passages for block in passage]
        spread = self._spread(blocks)
        faults = np.bincount([one.event[3] for one in self.look(spread)], minlength=2)
        return list(faults * sum(block not in self.seen for block in blocks) / len(spread))

    def _verdict(self, blocks: range) -> Verdict:
        order = np.argsort(-self._sharpness[blocks.start : blocks.stop], kind="stable")
        looked = sorted(
            {*self._spread(list(blocks)), *(blocks.start + order[: self._sample]).tolist()}
        )
        span = range(blocks.start * HOP, min(blocks.stop * HOP, self._audio.shape[0]))
        seconds = min(len(looked) * HOP, len(span)) / self._rate
        tonal = partial(tonality, self._audio, self._channel, self._rate, span, ticks=True)
        return clicks_verdict(
            self.look(looked), self._level, seconds, len(blocks) / len(self.blocks), tonal
        )

    def _judge(self, seed: int) -> Verdict:
        reach = self._count(_CLOSE_SECONDS / 2)
        return self._verdict(self.blocks[max(seed - reach, 0) : seed + reach + 1])

    def _shows(self, seed: int, block: int) -> bool:
        self.look([block])
        return self._loudest(block) > _FAINTER * min(self._loudest(seed), self._level)

    def _loudest(self, block: int) -> float:
        return max(
            (one.size for one in self.seen[block] if is_audible(one, self._level)), default=0
        )

    def _weight(self, block: int) -> float:
        return sum(one.size**0.5 for one in self.seen[block] if is_audible(one, self._level))

    def _count(self, seconds: float) -> int:
        return max(round(seconds * self._rate / HOP), 1)

    def _spread(self, blocks: list[int]) -> list[int]:
        places = np.linspace(0, len(blocks) - 1, min(self._sample, len(blocks)))
        return [blocks[round(place)] for place in places]


def apart_from(detections: list[Detection], gaps: list[Event], rate: float) -> list[Detection]:
    """Without those that are only the edges of the `gaps`, which are of the same channel."""
    table, slack = table_of(gaps if detections else []), 0.001 * rate
    return [
        one
        for one in detections
        if not np.any((table[:, 0] < one.event[1] + slack) & (table[:, 1] > one.event[0] - slack))
    ]

"""Finding the damaged passages of a long recording, with few looks at it.

A cheap `cue` for each block tells which block of a stretch is worth a network's look.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from spare_engine.audio import Samples
from spare_engine.framework.arrays import Indices
from spare_engine.region import FADE_SECONDS, Region, Regions, joined
from spare_engine.steps.finding import Verdict

_MOST_SEEDS = 12  # That are judged and found sure, and as many that are not.
_GALLOP = 8  # A passage grows in strides of this part of its length.
_THROUGHOUT = 0.25
_GAP_SECONDS, _MOST_REGIONS = 2, 200


def best_of_each(cue: Samples, blocks: range, width: int) -> list[int]:
    """Of each `width` of these `blocks`, the one with the highest `cue`."""
    return [
        start + int(cue[start : min(start + width, blocks.stop)].argmax())
        for start in blocks[::width]
    ]


def is_throughout(shown: Sequence[bool]) -> bool:
    """Whether damage shows, to looks that are evenly spread, in each third of the recording."""
    return all(len(third) and third.mean() >= _THROUGHOUT for third in np.array_split(shown, 3))


class PassageSearch(NamedTuple):
    """In one channel. A passage grows by a `cell` of blocks, and past `patience` sound cells.

    judge  the verdict on the surroundings of a block
    shows  whether the second block has damage, in the passage that grows from the first
    """

    cue: Samples
    cell: int
    patience: int
    judge: Callable[[int], Verdict]
    shows: Callable[[int, int], bool]

    def around(self, seeds: Iterable[int]) -> tuple[Verdict, list[range]]:
        """The best verdict, and the passages that have it. The likeliest `seeds` come first.

        Sure damage in more places than are worth the search is taken to be everywhere.
        """
        found: dict[Verdict, list[range]] = {verdict: [] for verdict in Verdict}
        for seed in seeds:
            sure, possible, sound = (found[verdict] for verdict in sorted(Verdict, reverse=True))
            if any(seed in passage for passage in sure):
                continue
            if len(sure) == _MOST_SEEDS:
                return Verdict.SURE, [range(len(self.cue))]
            if len(possible) + len(sound) == _MOST_SEEDS:
                break
            verdict = self.judge(seed)
            known = verdict is Verdict.POSSIBLE and any(seed in passage for passage in possible)
            if verdict is Verdict.NONE or known:
                sound.append(range(seed, seed + 1))
            else:
                found[verdict].append(self._grown(seed))
        best = max((verdict for verdict in Verdict if found[verdict]), default=Verdict.NONE)
        passages = (Region(one, (0,)) for one in found[best] if best)
        return best, [one.span for one in joined(passages, self.patience * self.cell)]

    def _grown(self, seed: int) -> range:
        """With a cell to spare on either side, in which louder sound may hide the damage."""
        start, stop = (self._edge(seed, -1) - 1) * self.cell, (self._edge(seed, 1) + 2) * self.cell
        return range(max(start, 0), min(stop, len(self.cue)))

    def _edge(self, seed: int, way: int) -> int:
        def shows(cell: int) -> bool:
            blocks = range(len(self.cue))[max(cell, 0) * self.cell : (cell + 1) * self.cell]
            inside = cell >= 0 and bool(blocks)
            return inside and self.shows(seed, *best_of_each(self.cue, blocks, self.cell))

        first = last = seed // self.cell
        while True:
            stride = max(abs(last - first) // _GALLOP, 1)
            shorter = (stride >> halvings for halvings in range(stride.bit_length()))
            steps = dict.fromkeys((*shorter, *range(1, self.patience + 1), 2 * stride))
            if not (step := next((one for one in steps if shows(last + way * one)), 0)):
                return last
            last += way * step


def regions_around(
    spans: Indices, channel: int, length: int, rate: float, ringing: float = 0
) -> Regions:
    """Few regions that hold the `spans`, as (spans, 2), with room to fade.

    A repair there takes the seconds of `ringing` to die away.
    """
    if not len(spans):
        return ()
    spans = spans[np.argsort(spans[:, 0], kind="stable")]
    starts, stops = spans[:, 0], np.maximum.accumulate(spans[:, 1])
    apart = starts[1:] - stops[:-1] > max(_GAP_SECONDS * rate, length / _MOST_REGIONS)
    margin = int((FADE_SECONDS + ringing) * rate) + 1
    ends = np.array([starts[np.r_[True, apart]] - margin, stops[np.r_[apart, True]] + margin])
    return tuple(Region(range(*one), (channel,)) for one in ends.clip(0, length).T.tolist())


def touches(regions: Regions, channel: int, span: range) -> bool:
    """Whether damage with these `regions` may lie in this `span` of a channel."""
    return not regions or any(channel in one.channels and one.touches(span) for one in regions)

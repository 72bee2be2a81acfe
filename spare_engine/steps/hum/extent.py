"""Where a known series sounds: a likelihood ratio for each probe, and the edges that fit them.

A probe in which the programme hides the lines says nothing either way. So hum goes on under a loud
passage, and ends only where it is seen to be gone.
"""

from collections.abc import Sequence

import numpy as np

from spare_engine.audio import Audio, runs_in
from spare_engine.monitor import Monitor
from spare_engine.region import Region, Regions, joined
from spare_engine.steps.hum.baseband import Flags, Real
from spare_engine.steps.hum.lines import Line
from spare_engine.steps.hum.peaks import RANGES
from spare_engine.steps.hum.survey import Probes
from spare_engine.steps.hum.tracking import DRIFT, viterbi
from spare_engine.workers import each

_WITNESSES = 12
_NEIGHBOURS = 10  # On either side.
_HOP_SECONDS = 0.25, 2.0
_USUAL_PROBES = 400
_BATCH = 32
_FINE_SECONDS = 0.1
_EDGE_HOPS = 2  # How far from its first guess an edge is sought.

# Against the line's known level.
_LEAST_SPREAD = 0.2
_LOUDEST = 2.0  # Anything more is a note, which hides the line.
_FAINTEST = 0.05  # A line that stands out is there, though it has faded to this.
_STANDS_OUT = 5  # Times its neighbours.

_MOST_EVIDENCE = 3.0  # In nats, from one line in one probe.
_SWITCH_COST = 8.0
_MARGIN_SECONDS = 0.35
_GAP_SECONDS = 4  # A shorter pause is left to the gain that the subtraction follows.
_END_SECONDS = 1


def extent_of(audio: Audio, rate: float, lines: Sequence[Line], monitor: Monitor) -> Regions:
    """The regions in which the `lines` of one series sound, or may sound unheard."""
    witnesses, frames = _Witnesses(audio, rate, lines), audio.shape[0]
    last = frames - witnesses.length
    hop = round(np.clip(frames / _USUAL_PROBES, *(rate * np.array(_HOP_SECONDS))))
    if last < hop:
        return (Region(range(frames), tuple(witnesses.channels.tolist())),)
    starts = np.linspace(0, last, last // hop + 1).astype(int).tolist()
    batches = [starts[first : first + _BATCH] for first in range(0, len(starts), _BATCH)]
    present = _present(np.concatenate(list(each(witnesses.evidence, batches, monitor))))

    def edge(index: int, rising: bool, own: Flags) -> int:
        """The frame at which the series starts or stops, about the probe with this `index`."""
        first, stop = starts[max(index - 1 - _EDGE_HOPS, 0)], starts[index] + _EDGE_HOPS * hop
        near = range(first, min(stop, last) + 1, round(_FINE_SECONDS * rate))
        sums = np.cumsum([0, *witnesses.evidence(near, monitor)[:, own].max(axis=1)])
        # Of equally good places, it takes the one that leaves no hum.
        best = sums.argmin() if rising else len(sums) - 1 - sums[::-1].argmax()
        margin = round(_MARGIN_SECONDS * rate) * (-1 if rising else 1)
        frame = first + round((best - 0.5) * near.step) + witnesses.length // 2 + margin
        end = _END_SECONDS * rate
        return int(0 if frame < end else frames if frame > frames - end else frame)

    regions = []
    for first, stop in runs_in(present.max(axis=1)).tolist():
        own = present[first:stop].max(axis=0)
        span = range(
            edge(first, True, own) if first else 0,
            edge(stop, False, own) if stop < len(starts) else frames,
        )
        regions.append(Region(span, tuple(witnesses.channels[own].tolist())))
    return joined(regions, round(_GAP_SECONDS * rate))


def _present(evidence: Real) -> Flags:
    """The likeliest run of presence and absence in each column. Presence wins a tie."""
    paths = [
        viterbi(
            np.column_stack([np.maximum(-own, 0), np.maximum(own, 0)]), np.array([0, _SWITCH_COST])
        )
        for own in evidence.T
    ]
    return np.asarray(np.transpose(paths) == 0)


class _Witnesses:
    """The strongest lines of a series, and the `channels` that have any of them."""

    def __init__(self, audio: Audio, rate: float, lines: Sequence[Line]) -> None:
        chosen = sorted(lines, key=lambda line: -max(line.levels))[:_WITNESSES]
        hertz = np.array([line.hertz for line in chosen])
        seconds = next((own for top, own in RANGES if chosen[0].fundamental < top), RANGES[-1][1])
        self._probes = probes = Probes(audio, rate, seconds)
        self.length = probes.length
        levels = np.array([line.levels for line in chosen]).T
        self.channels = np.flatnonzero(levels.any(axis=1))
        self._levels = levels[self.channels]
        # Each line is sought as far as it may drift, and compared with what lies beyond that.
        centres, reach = (
            hertz[:, None] / probes.bin_hertz,
            DRIFT * hertz[:, None] / probes.bin_hertz,
        )
        across = np.linspace(-1, 1, 2 * int(reach.max()) + 3)
        beyond = np.arange(2, _NEIGHBOURS + 2) + reach
        self._on, self._beside = (
            np.clip(np.rint(centres + offsets).astype(np.intp), 0, probes.length // 2)
            for offsets in (reach * across, np.hstack([-beyond, beyond]))
        )
        self._top = (self._beside.max() + 1) * probes.bin_hertz
        # The power of the highest of so many bins of noise, over the square of their median.
        self._excess = (1 + np.log1p(2 * reach[:, 0])) / np.log(2)

    def evidence(self, starts: Sequence[int], monitor: Monitor) -> Real:
        """For the series and against its absence, in nats, as (probes, channels)."""
        heard, around = np.zeros((2, len(starts), *self._levels.shape))
        for index, start in enumerate(starts):
            monitor.check()
            spectra = self._probes.at(start, self._top)[self.channels]
            heard[index] = spectra[:, self._on].max(axis=2)
            around[index] = np.sort(spectra[:, self._beside], axis=2)[..., _NEIGHBOURS]
        there = self._levels > 0
        heard, around = (
            np.minimum(own / np.where(there, self._levels, np.inf), 1e3) for own in (heard, around)
        )
        # Rice's distribution against Rayleigh's.
        noise = self._excess * around**2 + _LEAST_SPREAD**2
        ratios = np.log(np.i0(2 * np.minimum(heard, _LOUDEST) / noise)) - 1 / noise
        faded = (heard > _STANDS_OUT * around) & (heard > _FAINTEST)
        ratios = np.clip(ratios, np.where(faded, 1, -_MOST_EVIDENCE), _MOST_EVIDENCE)
        counted = there & (heard < _LOUDEST)
        return np.asarray((ratios * counted).sum(axis=2) / np.sqrt(there.sum(axis=1)))

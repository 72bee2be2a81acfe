"""Declicking a recording, by Janssen's method or by the paper's."""

from functools import partial

import numpy as np

from spare_engine.audio import Audio, Samples
from spare_engine.framework.arrays import Floats, Indices, Mask
from spare_engine.framework.bounds import Bounds, Levels
from spare_engine.framework.channel_groups import related_channels
from spare_engine.learned.inference import BLOCK
from spare_engine.methods import holes, janssen
from spare_engine.methods.crossfade import CrossfadedRestorer
from spare_engine.methods.framewise import Framewise
from spare_engine.methods.inpainting import Inpainting
from spare_engine.methods.problem import Problem
from spare_engine.methods.restorer import Restored, Task
from spare_engine.monitor import UNWATCHED, Monitor
from spare_engine.steps.clicks.detection import EventLog
from spare_engine.steps.clicks.events import (
    LONGEST_SECONDS,
    RINGING_SECONDS,
    Clicks,
    Fault,
    mask_of,
)
from spare_engine.steps.clicks.options import Declick
from spare_engine.steps.clicks.pops import rings_in
from spare_engine.steps.clicks.ringing import masked, ringing_in

_SHORT_SECONDS = 0.0025  # A longer stretch is a gap.
_BLOCK_SECONDS, _AROUND_SECONDS = 0.06, 0.022  # Clicks are mended in blocks with so much around.
_ALIKE = 0.7  # The share of a channel's power that another must explain, to be of help.


class JanssenDeclicker(CrossfadedRestorer):
    piece_seconds = 4.0

    def __init__(self, step: Declick, rate: float, damage: Clicks, audio: Audio) -> None:
        longest = np.diff(damage.events[:, :2]).max(initial=0) / rate
        # A longer gap is filled from more of its sides.
        around = np.clip(longest, janssen.CONTEXT_SECONDS, holes.CONTEXT_SECONDS)
        self._reach = round(around * rate)
        self.context_seconds = max(longest, LONGEST_SECONDS) + around
        super().__init__(rate, audio.shape[0])
        self._by_hand, self._quality, self._damage = step.by_hand, step.quality, damage
        self._log = EventLog(audio, rate, damage, step.put_back or ())
        self.overreach = 0 if damage.whole else BLOCK

    def counted(self) -> Clicks | None:
        return self._log.counted()

    def tasks(self, piece: range, excerpt: Samples, frames: Indices) -> list[Task]:
        span = self._searched(piece)
        if self._damage.whole and not len(self._damage.near(span.start, span.stop, self._rate)):
            return []
        if self._by_hand:  # All channels lack the same frames, so none can help another.
            groups = [[channel] for channel in range(excerpt.shape[1])]
        else:
            groups = related_channels(excerpt[:: 8 if excerpt.shape[1] > 1 else len(excerpt)])
        return [partial(self._restore, piece, group, excerpt[:, group]) for group in groups]

    def _searched(self, piece: range) -> range:
        """The frames whose events bear on what a piece writes."""
        (start, stop), margin = self.writes(piece), round(_AROUND_SECONDS * self._rate)
        return range(start - round(RINGING_SECONDS * self._rate), stop + margin)

    def _restore(
        self, piece: range, group: list[int], excerpt: Samples, monitor: Monitor
    ) -> Restored:
        start, stop = self.reads(piece)
        real = range(max(start, 0), min(stop, self._length))
        own = slice(real.start - start, real.stop - start)
        scale = float(np.abs(excerpt).max()) or 1
        signals = np.ascontiguousarray(excerpt[own].T, np.float64) / scale
        recorded, tables = signals.copy(), []
        for channel in group:
            table = self._log.look(channel, self._searched(piece), monitor)
            table[:, :2] = table[:, :2].clip(real.start, real.stop) - real.start
            tables.append(table)
        self._rebuild(signals, tables, real.start, monitor)
        pops = [self._subtract_rings(*one) for one in zip(signals, recorded, tables, strict=True)]
        if any(map(len, pops)):
            self._rebuild(signals, pops, real.start, monitor)
        removed = np.zeros(excerpt.shape)
        removed[own] = (recorded - signals).T * scale
        return Restored(group, self._crossfaded(piece, removed))

    def _subtract_rings(self, signal: Samples, recorded: Samples, table: Indices) -> Indices:
        """Return the clicks that had one. They are as recorded again, to be rebuilt without it."""
        table = table[table[:, 3] == Fault.CLICK]
        rings = rings_in(recorded, signal, table[:, :2], self._rate)
        starts = np.array([ring.start for ring in rings])
        table = table[np.any((table[:, :1] <= starts) & (starts < table[:, 1:2]), axis=1)]
        for start, stop in table[:, :2].tolist():
            signal[start:stop] = recorded[start:stop]
        for ring in rings:
            ring.subtract(signal, self._rate)
        return np.asarray(table)

    def _rebuild(
        self, signals: Samples, tables: list[Indices], first: int, monitor: Monitor
    ) -> None:
        if self._damage.ratio.reduces:
            found = [table[table[:, 3] < Fault.DROPOUT] for table in tables]
            tables = [table[table[:, 3] >= Fault.DROPOUT] for table in tables]
            self._mend_in_band(signals, found, first, monitor)
        if any(map(len, tables)):
            self._mend_all(signals, tables, self._rate, first, monitor)

    def _mend_in_band(
        self, signals: Samples, tables: list[Indices], first: int, monitor: Monitor
    ) -> None:
        """At the rate at which they were found, and on its grid. All above that band stays."""
        ratio = self._damage.ratio
        skipped = -first % ratio.down
        if not any(map(len, tables)) or skipped >= signals.shape[1]:
            return
        lowered = np.array([masked(ratio.lowered(signal[skipped:])) for signal in signals])
        mended, spans = lowered.copy(), [table.copy() for table in tables]
        for table in spans:
            table[:, :2] = ratio.spans_of(table[:, :2] - skipped).clip(0, lowered.shape[1])
        self._mend_all(mended, spans, ratio.of(self._rate), first, monitor)
        removed = ratio.raised((lowered - mended).T).T[:, : signals.shape[1] - skipped]
        for signal, own, table in zip(signals, removed, tables, strict=True):
            signal[skipped:] -= own * mask_of(table, skipped, len(signal))
            signal[:] -= ringing_in(signal, table[:, :2], ratio)

    def _mend_all(
        self, signals: Samples, tables: list[Indices], rate: float, first: int, monitor: Monitor
    ) -> None:
        """Each channel alone, and then with the help of the others."""
        recorded = signals.copy()
        for helped in (False, True)[: len(signals)]:
            alone = signals.copy()
            for row, table in enumerate(tables):
                others = np.delete(alone, row, axis=0)[: helped * len(signals)]
                self._mend(signals[row], recorded[row], table, others, rate, first, monitor)

    def _mend(
        self,
        signal: Samples,
        recorded: Samples,
        table: Indices,
        others: Samples,
        rate: float,
        first: int,
        monitor: Monitor,
    ) -> None:
        """With `others`, it mends anew wherever they help: only the difference is guessed.

        The signals begin at the recording's frame `first`.
        """
        long = table[:, 1] - table[:, 0] > _SHORT_SECONDS * rate
        long &= table[:, 3] != Fault.CLICK
        places = np.flatnonzero(mask_of(table[~long], 0, len(signal)))
        added = ~mask_of(table[table[:, 3] != Fault.CLICK], 0, len(signal))
        step, around = round(_BLOCK_SECONDS * rate), round(_AROUND_SECONDS * rate)
        for block in np.unique(places // step) * step:
            monitor.check()
            near = slice(max(block - around, 0), block + step + around)
            if (shared := _shared(signal[near], others[:, near])) is not None:
                unknown = places[slice(*np.searchsorted(places, [near.start, near.stop]))]
                part = signal[near] - shared
                part[unknown - near.start] += recorded[unknown] - signal[unknown]
                janssen.interpolate_clicks(part, unknown - near.start, added[unknown], rate)
                kept = unknown[(unknown >= block) & (unknown < block + step)]
                signal[kept] = (part + shared)[kept - near.start]
        for start, stop in table[long, :2].tolist():
            near = slice(max(start - self._reach, 0), stop + self._reach)
            gap = range(start - near.start, stop - near.start)
            if (shared := _shared(signal[near], others[:, near])) is not None:
                rest = holes.fill_gap(
                    signal[near] - shared, gap, rate, self._quality, first + start, monitor
                )
                signal[start:stop] = rest + shared[gap.start : gap.stop]


def _shared(signal: Samples, others: Samples) -> Samples | None:
    """The part of `signal` that the `others` hold as well, or `None` if that is too little."""
    if not len(others):
        return np.zeros(len(signal))
    weights = np.linalg.lstsq(others @ others.T, others @ signal, rcond=1e-6)[0]
    shared = weights @ others
    bright = (np.diff(signal - shared) ** 2).sum() < (1 - _ALIKE) * (np.diff(signal) ** 2).sum()
    return shared if bright and shared @ shared > _ALIKE * (signal @ signal) else None


class FramewiseDeclicker(Framewise):
    fault = "missing"

    def __init__(self, step: Declick, rate: float, damage: Clicks, audio: Audio) -> None:
        super().__init__(step, rate)
        self._damage, self._log = damage, EventLog(audio, rate, damage, step.put_back or ())
        self.overreach = 0 if damage.whole else BLOCK

    def counted(self) -> Clicks | None:
        return self._log.counted()

    def is_damaged(self, signal: Samples, frames: Indices, channel: int) -> bool:
        return not self._damage.whole or bool(self._missing(frames, channel).any())

    def known(self, signal: Samples, frames: Indices, channel: int) -> Bounds:
        missing = self._missing(frames, channel)
        return Bounds(np.where(missing, -np.inf, signal), np.where(missing, np.inf, signal))

    def levels_at(self, sample: int, channel: int) -> Levels:
        return Levels(None, None)

    def problem(self, signal: Samples, frames: Indices, channel: int) -> Problem:
        split, missing = self.framing.split, self._missing(frames, channel)
        return Inpainting(split(signal), split(missing.astype(float)) > 0, self.framing.window)

    def segment(self, problem: Problem, restored: Floats, signal: Samples, channel: int) -> Samples:
        assert isinstance(problem, Inpainting)
        recorded = self.framing.split(signal) / problem.scale * self.framing.window
        return self._joined((problem.missing * (recorded - restored)).astype(np.float32), problem)

    def _missing(self, frames: Indices, channel: int) -> Mask:
        span = range(int(frames.min()), int(frames.max()) + 1)
        return mask_of(self._log.look(channel, span, UNWATCHED), span.start, span.stop)[
            frames - span.start
        ]

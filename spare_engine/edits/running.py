"""Running steps in order, each on the output of the one before."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from spare_engine.audio import Audio, Samples
from spare_engine.edits.pieces import mend
from spare_engine.edits.report import Report, Stage
from spare_engine.edits.selection import detect_in, diagnose_span
from spare_engine.edits.splice import Cropped, Difference, Patched
from spare_engine.level import offsets, peak
from spare_engine.monitor import UNWATCHED, Monitor
from spare_engine.steps.finding import Verdict
from spare_engine.steps.kind import Change
from spare_engine.steps.kinds import KINDS, Findings, diagnose, tasks_with
from spare_engine.steps.step import Step
from spare_engine.workers import thread_count

_DIAGNOSIS_SHARE = 0.03
_FINDING_SHARE = 0.01  # Of each step's.
_MARGIN_SECONDS = 0.6  # Around a span, that each step mends for the next to read.


class Store(Audio, Protocol):
    """Where a step's output goes."""

    def append(self, chunk: Samples) -> None: ...


def run_chain(
    audio: Audio,
    rate: float,
    steps: Sequence[Step],
    store: Callable[[int], Store],
    *,
    span: range | None = None,
    selected: bool = True,
    known: Findings | None = None,
    gaps: Sequence[range] = (),
    keep: Callable[[Audio], object] = lambda _: None,
    monitor: Monitor = UNWATCHED,
    threads: int | None = None,
) -> tuple[Audio, Report]:
    """The repaired frames of `span`, or all of them, and what was done.

    store     makes room for so many frames
    selected  the span is judged by what is in it. If not, it is a preview of the whole repair.
    known     what `diagnose` finds in `audio`, as far as the caller has it
    gaps      the frames that could not be read, and are still silent
    keep      is given the output of each step that runs

    A step `if_found` runs if its damage is sure in the input, and still is when its turn comes.
    """
    started, threads, length = time.perf_counter(), thread_count(threads), audio.shape[0]
    monitor = replace(monitor, threads=threads)
    undecided = [step.task for step in steps if step.awaits_verdict]
    unknown = [task for task in undecided if task not in (known or {})]
    share = _DIAGNOSIS_SHARE if unknown else 0
    overall = (known or {}) | diagnose(audio, rate, monitor.part(0, share), unknown, gaps)
    selection, found = span if selected else None, dict(overall)
    if selection:
        judged = {task: overall[task] for task in undecided}
        found |= diagnose_span(audio, rate, selection, judged, monitor.part(share, share), gaps)
    sure = tasks_with(Verdict.SURE, found, selection)
    steps = [step for step in steps if step.task in sure or not step.awaits_verdict]
    costs = np.cumsum([0, *(KINDS[step.task].cost for step in steps)])
    ends = (share + (1 - share) * costs / (costs[-1] or 1)).tolist()

    own = range(length) if span is None else span
    output: Audio = Cropped(audio, own)
    latest = seen = audio  # What the next step mends, and what its detector looks at.
    stages = []
    for index, step in enumerate(steps):
        kind, part = KINDS[step.task], monitor.part(ends[index], ends[index + 1])
        if len(steps) > 1:
            monitor.announce(f"{step.task.capitalize()}, step {index + 1} of {len(steps)}")
        finding = (seen, rate, step, part.part(0, _FINDING_SHARE))
        if isinstance(seen, _MendedAsRead):
            damage = kind.redetect(*finding, overall.get(step.task))
        else:
            damage = kind.detect(*finding, overall.get(step.task) if seen is audio else None)
        if selection:
            damage = detect_in(latest, rate, selection, step, damage, part.part(0, 0))
        if not step.by_hand:
            damage = kind.with_gaps(damage, gaps, audio.shape, rate)
        found[step.task] = damage
        is_sure = kind.verdict(damage, selection) is Verdict.SURE
        if step.awaits_verdict and not is_sure:
            continue
        margin = round(_MARGIN_SECONDS * rate) * (len(steps) - 1 - index)
        wide = range(max(own.start - margin, 0), min(own.stop + margin, length))
        written = _Compared(store(len(wide)), latest, wide.start)
        mending = part.part(_FINDING_SHARE, 1)
        work = mend(
            latest, rate, step, damage, written.append, span=wide, monitor=mending, threads=threads
        )
        inside = range(own.start - wide.start, own.stop - wide.start)
        keep(output := written.store if wide == own else Cropped(written.store, inside))
        change = written.change
        if span is None:
            changed, problem = change.peak > 0, kind.shortfall(step, damage, change)
        else:
            # A stretch need not hold its share of the damage, so any change will do.
            changed = peak(Difference(output, Cropped(latest, own))) > 0
            problem = f"{step.task.capitalize()} changed nothing in this stretch." * (not changed)
        stages.append(Stage(step, damage, work, changed, problem if is_sure else ""))
        if len(wide) == length:
            latest, seen = written.store, written.store if change.peak else seen
        else:
            # Mending all of a long recording for the sake of the next detector would take too long.
            if kind.confounds_detectors:
                seen = _MendedAsRead(seen, rate, step, damage, monitor, threads)
            latest = Patched(latest, written.store, wide.start)
    monitor.report(1)
    left = set(undecided) - {stage.step.task for stage in stages}
    possible = tuple(t for t in tasks_with(Verdict.POSSIBLE, found, selection) if t in left)
    seconds = time.perf_counter() - started
    return output, Report(tuple(stages), found, offsets(audio), seconds, possible)


class _Compared:
    """Fills a `store`, and measures how that differs from `before`, from frame `start` on."""

    def __init__(self, store: Store, before: Audio, start: int) -> None:
        self.store, self._before, self._next = store, before, start
        self._peak, self._squares, self._count = 0.0, 0.0, 0

    @property
    def change(self) -> Change:
        return Change(self._peak, self._squares / max(self._count, 1))

    def append(self, chunk: Samples) -> None:
        self.store.append(chunk)
        difference = np.abs(chunk - self._before[self._next : self._next + len(chunk)])
        self._peak = max(self._peak, float(difference.max(initial=0)))
        with np.errstate(over="ignore"):
            self._squares += float(np.square(difference, dtype=np.float64).sum())
        self._next, self._count = self._next + len(chunk), self._count + chunk.size


@dataclass(frozen=True)
class _MendedAsRead:
    audio: Audio
    rate: float
    step: Step
    damage: Any
    monitor: Monitor
    threads: int

    @property
    def shape(self) -> tuple[int, ...]:
        return self.audio.shape

    def __getitem__(self, frames: slice, /) -> Samples:
        chunks, span = [self.audio[:0]], range(self.shape[0])[frames]
        how = (self.audio, self.rate, self.step, self.damage, chunks.append)
        mend(*how, span=span, monitor=Monitor(None, self.monitor.cancelled), threads=self.threads)
        return np.concatenate(chunks)

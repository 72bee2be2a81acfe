"""Resolving an edit: measuring the damage that its step is to mend, in its region."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from spare_engine.audio import Audio, Cropped, Difference, Samples
from spare_engine.edits.edit import Edit
from spare_engine.edits.pieces import mend
from spare_engine.level import rms
from spare_engine.monitor import UNWATCHED, Monitor
from spare_engine.region import Region, overlap
from spare_engine.steps.finding import Verdict
from spare_engine.steps.kinds import KINDS, Findings
from spare_engine.steps.step import Step

_LEAST_SECONDS = 1  # In less, what the user names is measured better in the whole recording.
_EXCERPTS, _FEWEST_EXCERPTS, _EXCERPT_FRAMES, _SLIGHT = 64, 8, 1 << 13, 0.1
_KEPT_READS, _MARGIN_SECONDS = 12, 1


class Resolver:
    """It searches the `source` at most once for each kind, and is told of each edit that is `done`.

    known    what `diagnose` finds in the source, as far as the caller has it
    gaps     the frames that could not be read
    partial  only a span is being rendered, so the edits before have not mended the rest
    """

    def __init__(
        self,
        source: Audio,
        rate: float,
        known: Findings,
        gaps: Sequence[range] = (),
        *,
        partial: bool = False,
        draft: bool = False,
    ) -> None:
        self._source, self._rate, self._gaps = source, rate, gaps
        self._known, self._partial, self._draft = dict(known), partial, draft
        self.done: list[Edit] = []

    def measure(self, edit: Edit, audio: Audio, monitor: Monitor = UNWATCHED) -> Any:
        """The damage for `edit`, in the `audio` that the edits before it have left."""
        step, span = edit.step, edit.region.inside(audio.shape).span
        kind, rate, whole = KINDS[step.task], self._rate, len(span) == audio.shape[0]
        if step.by_hand:
            return kind.detect(audio, rate, step, monitor)
        before = [] if self._draft else [one for one in self.done if one.region.touches(span)]
        if whole and before and not self._partial:
            damage = self._after_repairs(audio, before, step, monitor)
        elif not whole and any(_disturbs(one.step, step) for one in before):
            damage = self._in_span(audio, _at_least(span, audio.shape[0], rate), step, monitor)
        else:
            damage = self._overall(
                step, audio, before, monitor, keep=edit.step.if_found or not whole
            )
            if not whole:
                damage = self._judged(audio, span, step, damage, monitor.part(1, 1))
        return kind.with_gaps(
            damage, open_gaps(self._gaps, self.done, audio.shape), audio.shape, rate
        )

    def survey(self, task: str, region: Region, audio: Audio, monitor: Monitor = UNWATCHED) -> Any:
        """What the default step finds in `region`. If that spans all, it is found in the source."""
        edit = Edit(KINDS[task].step(if_found=True), region)
        if len(region.inside(audio.shape).span) < audio.shape[0]:
            return in_region(edit, self.measure(edit, audio, monitor), audio)
        damage = self._overall(edit.step, audio, [], monitor, keep=True)
        damage = KINDS[task].with_gaps(damage, self._gaps, audio.shape, self._rate)
        return in_region(edit, damage, self._source)

    def _after_repairs(self, audio: Audio, before: list[Edit], step: Step, monitor: Monitor) -> Any:
        """Where those changed little, the source's finding still holds, or at least its places."""
        kind, rate, known = KINDS[step.task], self._rate, self._known.get(step.task)
        steps = [one.step for one in before]
        if known is None or any(
            _disturbs(one, step) or KINDS[one.task].confounds_detectors for one in steps
        ):
            return kind.detect(audio, rate, step, monitor)
        spans = [one.span for one in known.regions] or [range(audio.shape[0])]
        changes, levels = (_levels(one, spans) for one in (Difference(audio, self._source), audio))
        if np.any(changes > _SLIGHT * levels):  # What they mended may have passed for this kind.
            return kind.detect(audio, rate, step, monitor)
        if kind.outweighs(known, float(changes.max())):
            return kind.detect(audio, rate, step, monitor, known)
        return kind.redetect(audio, rate, step, monitor, known)

    def _overall(
        self, step: Step, audio: Audio, before: list[Edit], monitor: Monitor, *, keep: bool
    ) -> Any:
        """In the whole recording. With `keep`, other steps can use the search too."""
        kind, rate, task = KINDS[step.task], self._rate, step.task
        confounding = [e for e in before if e.damage and KINDS[e.step.task].confounds_detectors]
        if confounding and not kind.confounds_detectors:
            for edit in confounding:
                # Mending all of a long recording for the sake of a detector would take too long.
                if self._partial or not edit.region.covers(audio.shape):
                    audio = _MendedAsRead(audio, rate, edit, monitor)
            return kind.redetect(audio, rate, step, monitor, self._known.get(task))
        if keep and task not in self._known and not step.damage_given:
            self._known[task] = kind.detect(self._source, rate, kind.step(), monitor)
            monitor = monitor.part(1, 1)
        return kind.detect(self._source, rate, step, monitor, self._known.get(task))

    def _judged(self, audio: Audio, span: range, step: Step, overall: Any, monitor: Monitor) -> Any:
        """`overall` rests on more sound, so it stands unless the span is surer of the damage."""
        kind = KINDS[step.task]
        known, named = kind.verdict(overall, span), step.damage_given
        if len(span) < _LEAST_SECONDS * self._rate if named else known is Verdict.SURE:
            return overall
        own = self._in_span(audio, span, step, monitor)
        elsewhere = bool(overall.regions) and not any(one.touches(span) for one in overall.regions)
        return own if kind.verdict(own) > known or named or elsewhere else overall

    def _in_span(self, audio: Audio, span: range, step: Step, monitor: Monitor) -> Any:
        found = KINDS[step.task].detect(Cropped(audio, span), self._rate, step, monitor)
        return found.shifted(span, audio.shape[0])


def in_region(edit: Edit, damage: Any, audio: Audio) -> Any:
    """The part of `damage` that the edit is about. The rest may still help to mend it."""
    if edit.region.covers(audio.shape):
        return damage
    return KINDS[edit.step.task].in_region(damage, edit.region.inside(audio.shape), audio)


def open_gaps(gaps: Sequence[range], edits: Sequence[Edit], shape: Sequence[int]) -> list[range]:
    """Those that none of the `edits` bridges, in all channels."""
    regions = [
        edit.region.inside(shape)
        for edit in (edits if gaps else ())
        if edit.step.task in KINDS and KINDS[edit.step.task].fills_unreadable
        if not edit.step.by_hand or not edit.region.covers(shape)
    ]
    spans = [span for span, channels in regions if len(channels) == shape[1]]
    return [gap for gap in gaps if not any(overlap(gap, span) == gap for span in spans)]


def _disturbs(earlier: Step, step: Step) -> bool:
    """Whether the source's findings no longer hold for `step`, where the `earlier` one has been.

    A repair that comes first in the usual order leaves the later kinds of damage as they were.
    """
    tasks = list(KINDS)
    return not earlier.by_hand and earlier.task not in tasks[: tasks.index(step.task)]


def _levels(audio: Audio, spans: list[range]) -> Samples:
    """The RMS in each of the `spans`, from some excerpts."""
    count, levels = max(_EXCERPTS // len(spans), _FEWEST_EXCERPTS), []
    for span in spans:
        starts = span[:: max(len(span) // count, _EXCERPT_FRAMES)]
        levels.append(rms(np.concatenate([audio[n : n + _EXCERPT_FRAMES] for n in starts])))
    return np.array(levels)


def _at_least(span: range, length: int, rate: float) -> range:
    more = max(round(_LEAST_SECONDS * rate) - len(span), 0) // 2
    return overlap(range(span.start - more, span.stop + more), range(length))


class _MendedAsRead:
    """`audio`, as it would be if `edit` covered all of it.

    A detector reads the same few blocks again and again, so the last are kept, with a margin.
    """

    def __init__(self, audio: Audio, rate: float, edit: Edit, monitor: Monitor) -> None:
        self.shape, self._margin = audio.shape, round(_MARGIN_SECONDS * rate)
        self._how, self._monitor = (audio, rate, edit.step, edit.damage), monitor
        self._kept: deque[tuple[range, Samples]] = deque(maxlen=_KEPT_READS)

    def __getitem__(self, frames: slice, /) -> Samples:
        wanted = range(self.shape[0])[frames]
        held = (one for one in tuple(self._kept) if len(overlap(one[0], wanted)) == len(wanted))
        span, samples = next(held, None) or self._mended(wanted)
        return samples[wanted.start - span.start :][: len(wanted)]

    def _mended(self, wanted: range) -> tuple[range, Samples]:
        chunks: list[Samples] = []
        span = range(self.shape[0])[
            max(wanted.start - self._margin, 0) : wanted.stop + self._margin
        ]
        quiet = replace(self._monitor, progress=None)
        mend(*self._how, chunks.append, span=span, monitor=quiet, threads=quiet.threads)
        self._kept.append(made := (span, np.concatenate(chunks)))
        return made

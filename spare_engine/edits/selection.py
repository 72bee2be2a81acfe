"""Judging a selection by what is in it."""

from collections.abc import Sequence
from typing import Any

from spare_engine.audio import Audio
from spare_engine.edits.splice import Cropped
from spare_engine.monitor import UNWATCHED, Monitor
from spare_engine.steps.finding import Verdict
from spare_engine.steps.kinds import KINDS, Findings
from spare_engine.steps.step import Step

_LEAST_SECONDS = 1  # In less, what the user names is measured better in the whole recording.


def detect_in(
    audio: Audio, rate: float, span: range, step: Step, overall: Any, monitor: Monitor
) -> Any:
    """What `step` is to mend in `span`. It found `overall` in the whole recording.

    That rests on more sound, so it stands unless the span alone shows the damage more surely.
    """
    kind = KINDS[step.task]
    known, named = kind.verdict(overall, span), step.damage_given
    settled = len(span) < _LEAST_SECONDS * rate if named else known is Verdict.SURE
    if settled or step.by_hand or len(span) == audio.shape[0]:
        return overall
    own = kind.detect(Cropped(audio, span), rate, step, monitor).shifted(span, audio.shape[0])
    elsewhere = bool(overall.regions) and not any(one.touches(span) for one in overall.regions)
    return own if kind.verdict(own) > known or named or elsewhere else overall


def diagnose_span(
    audio: Audio,
    rate: float,
    span: range,
    overall: Findings,
    monitor: Monitor = UNWATCHED,
    gaps: Sequence[range] = (),
) -> Findings:
    """`overall`, which `diagnose` found in the whole recording, as it is for `span`."""
    found = {}
    for index, (task, damage) in enumerate(overall.items()):
        kind, part = KINDS[task], monitor.part(index / len(overall), (index + 1) / len(overall))
        own = detect_in(audio, rate, span, kind.step(), damage, part)
        found[task] = kind.with_gaps(own, gaps, audio.shape, rate)
    return found

"""A rough repair of a few seconds, to listen to while the true one is made."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from spare_engine.audio import Audio
from spare_engine.edits.pieces import mend
from spare_engine.edits.report import Report, Stage
from spare_engine.edits.running import Store
from spare_engine.edits.selection import detect_in
from spare_engine.edits.splice import Cropped, Difference, Patched
from spare_engine.level import peak
from spare_engine.monitor import Monitor
from spare_engine.steps.finding import Verdict
from spare_engine.steps.kinds import KINDS, Findings
from spare_engine.steps.step import MethodStep, Step


def sketch(
    audio: Audio,
    rate: float,
    steps: Sequence[Step],
    store: Callable[[int], Store],
    *,
    span: range,
    selected: bool = True,
    known: Findings,
    gaps: Sequence[range],
    keep: Callable[[Audio], object],
    monitor: Monitor,
) -> tuple[Audio, Report]:
    """Like `run_chain`, by each step's default method at draft quality.

    It does not look for damage again after each step, and mends nothing outside the `span`.
    """
    started, latest, stages = time.perf_counter(), audio, []
    for index, step in enumerate(map(_drafted, steps)):
        kind, part = KINDS[step.task], monitor.part(index / len(steps), (index + 1) / len(steps))
        damage = kind.detect(audio, rate, step, part.part(0, 0), known.get(step.task))
        if selected:
            damage = detect_in(audio, rate, span, step, damage, part.part(0, 0))
        if not step.by_hand:
            damage = kind.with_gaps(damage, gaps, audio.shape, rate)
        if (
            step.awaits_verdict
            and kind.verdict(damage, span if selected else None) is not Verdict.SURE
        ):
            continue
        written = store(len(span))
        work = mend(latest, rate, step, damage, written.append, span=span, hasty=True, monitor=part)
        changed = peak(Difference(written, Cropped(latest, span))) > 0
        stages.append(Stage(step, damage, work, changed, ""))
        keep(written)
        latest = Patched(latest, written, span.start)
    found = {stage.step.task: stage.damage for stage in stages}
    return Cropped(latest, span), Report(tuple(stages), found, (), time.perf_counter() - started)


def _drafted(step: Step) -> Step:
    if not isinstance(step, MethodStep):
        return step
    method = step.method if step.method == "network" else type(step).method
    return replace(step, method=method, quality="draft")

"""Running a chain of steps on a take. All of it runs in jobs."""

import time
from collections.abc import Callable
from dataclasses import replace

from spare_engine.audio import Audio, chunks
from spare_engine.edits.report import NOTHING_SURE, NOTHING_TO_REPAIR, Report
from spare_engine.edits.running import run_chain
from spare_engine.edits.sketching import sketch
from spare_engine.edits.splice import Cropped, Difference, Spliced
from spare_engine.errors import InputError
from spare_engine.files.disk_audio import DiskAudio
from spare_engine.level import peak
from spare_engine.monitor import Monitor
from spare_engine.steps.kinds import KINDS
from spare_engine.steps.registry import Steps
from spare_engine.steps.step import MethodStep, Step
from spare_gui.document.choices import Choices
from spare_gui.document.making import diagnosed
from spare_gui.document.peak_cache import PeakCache
from spare_gui.document.take import Take


class Unchanged(InputError):
    """No step changed a sample, so there is no take to make."""

    def __init__(self, report: Report) -> None:
        nothing = NOTHING_SURE if report.possible else NOTHING_TO_REPAIR
        super().__init__(" ".join(report.problems) or f"{nothing}.")
        self.report = report


def preview_take(
    source: Take,
    steps: Steps,
    span: range,
    channel: int | None,
    monitor: Monitor,
    *,
    rough: bool,
    selected: bool = True,
) -> Take:
    """Repair `span`. What was found in the source stands for the result too.

    Unless the span is `selected`, it is treated as a repair of everything would treat it.
    """
    take, _ = _repaired(source, steps, span, channel, monitor, rough=rough, selected=selected)
    name = "Rough preview" if rough else "Preview"
    return replace(take, name=name, found=source.found | take.found, offsets=source.offsets)


def restore_take(
    source: Take, steps: Steps, span: range | None, monitor: Monitor, channel: int | None = None
) -> Take:
    """Repair `span`, or everything, in one `channel` or in all, and look at the result afresh."""
    take, report = _repaired(source, steps, span, channel, monitor.part(0, 0.98))
    if not any(stage.changed for stage in report.stages):
        raise Unchanged(report)
    if (
        take.span
        and channel is not None
        and not peak(Cropped(Difference(source.audio, take.audio), take.span))
    ):
        name = source.format.speakers[channel]
        raise InputError(f"Nothing changed in channel {name}. Choose another, or all channels.")
    if take.span:  # The rest still has the damage.
        take = replace(take, found={task: source.found[task] for task in take.tasks} | take.found)
    return diagnosed(take, monitor.part(0.98, 1))


def title_of(step: Step) -> str:
    if step.by_hand:
        return "Rebuilt"
    if isinstance(step, MethodStep):
        return f"{step.method.capitalize()} {step.task}"
    return step.task.capitalize()


def _repaired(
    source: Take,
    steps: Steps,
    span: range | None,
    channel: int | None,
    monitor: Monitor,
    *,
    rough: bool = False,
    selected: bool = True,
) -> tuple[Take, Report]:
    started, format = time.perf_counter(), source.format
    base = source.base_for([step.task for step in steps if not step.by_hand])
    inherited = base.tasks if base.span else ()
    outputs: list[Audio] = []
    run: Callable[..., tuple[Audio, Report]] = sketch if rough else run_chain
    _, report = run(
        base.audio,
        format.rate,
        steps,
        lambda _: DiskAudio(format.channels, format.dtype),
        span=span,
        selected=selected,
        known={task: found for task, found in base.found.items() if task not in inherited},
        gaps=base.gaps,
        keep=outputs.append,
        monitor=monitor,
    )
    if not report.stages:
        raise Unchanged(report)
    if channel is not None:  # The others were mended too, since they help with this one.
        span = span or range(source.length)
    if span:
        outputs = [Spliced(source.audio, one, span.start, format.rate, channel) for one in outputs]
        peak_cache = source.peak_cache.patched(outputs[-1], span)
    else:
        peak_cache = PeakCache(format.channels, format.dtype)
        for chunk in chunks(outputs[-1]):
            monitor.check()
            peak_cache.append(chunk)
    ran = tuple(replace(stage.step, if_found=False) for stage in report.stages)
    take = Take(
        title_of(ran[0]) if len(ran) == 1 else "Repaired",
        outputs[-1],
        peak_cache,
        format,
        found={task: report.found[task] for task in report.tasks if KINDS[task].repaired_once},
        source=source if span else base,
        steps=ran,
        base=base,
        between=tuple(outputs[:-1]),
        problems=report.problems,
        span=span,
        channel=channel,
        seconds=time.perf_counter() - started,
        choices=_choices(report, span or range(source.length)),
    )
    return take, report


def _choices(report: Report, span: range) -> Choices | None:
    for stage in report.stages:
        if isinstance(stage.step, MethodStep) and stage.step.method == "social":
            names = [pattern.name for pattern in stage.step.pattern_set]
            return Choices(names, stage.work.choices, span)
    return None

"""The paper's grid: plain and social, by analysis and by synthesis, at several redundancies."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from spare_engine.audio import Cropped
from spare_engine.edits.edit import Edit
from spare_engine.edits.take import Take
from spare_engine.errors import InputError
from spare_engine.files.csv_file import Cell
from spare_engine.methods.settings import ITERATIVE, Settings
from spare_engine.monitor import Monitor
from spare_engine.region import Region
from spare_engine.steps.kinds import KINDS
from spare_engine.steps.step import MethodStep
from spare_engine.study.metrics import sdr
from spare_engine.study.peaq.measurement import peaq

VARIANTS = tuple(product(ITERATIVE, Settings.declared()["model"].choices))
REDUNDANCIES: tuple[int, ...] = Settings.declared()["redundancy"].choices
_HEADINGS = (
    *("file", "start_s", "stop_s", "task", "method", "model", "redundancy"),
    *("gain_db", "peaq", "iterations", "seconds"),
)


class Trial(NamedTuple):
    """The `step`, run on a `span`. Its `gain` in dB and its `peaq` grade need an original."""

    step: MethodStep
    take: Take
    span: range
    gain: float | None
    peaq: float | None
    iterations: int
    seconds: float

    @property
    def title(self) -> str:
        return f"{self.step.method.capitalize()} {self.step.model}, R = {self.step.redundancy}"


def grid_steps(step: MethodStep, redundancies: Iterable[int]) -> list[MethodStep]:
    """`step` in each variant, the quickest first."""
    return [
        replace(step, method=method, model=model, redundancy=redundancy).acting
        for redundancy in sorted(redundancies)
        for method, model in VARIANTS
    ]


def resolved(source: Take, step: MethodStep, region: Region, monitor: Monitor) -> Edit:
    """With its damage, so that all trials mend the same, and none is timed with the search."""
    edit, kind = Edit(step, region), KINDS[step.task]
    damage = source.resolver().measure(edit, source.audio, monitor)
    if not kind.is_present(kind.in_region(damage, region.inside(source.audio.shape), source.audio)):
        raise InputError(
            f"There is nothing to {step.task} here. Select a damaged stretch, or use Degrade."
        )
    return replace(edit, damage=damage)


def run_trial(source: Take, original: Take | None, edit: Edit, monitor: Monitor) -> Trial:
    assert isinstance(edit.step, MethodStep)
    take, report = source.edited([edit], monitor.part(0, 0.9))
    span, gain, grade = edit.region.inside(source.audio.shape).span, math.nan, math.nan
    if original:
        clean, before, after = (Cropped(one.audio, span) for one in (original, source, take))
        gain = sdr(clean, after) - sdr(clean, before)
        with suppress(InputError):  # Too short or too quiet to grade.
            grade = peaq(clean, after, source.format.rate, monitor.part(0.9, 1))
    (layer,) = report.layers
    scores = (value if math.isfinite(value) else None for value in (gain, grade))
    return Trial(edit.step, take, span, next(scores), next(scores), layer.iterations, layer.seconds)


def grid_rows(name: str, trials: Sequence[Trial]) -> Iterator[Sequence[Cell]]:
    """For a CSV file. A score that could not be measured is left empty."""
    yield _HEADINGS
    for step, take, span, gain, grade, iterations, seconds in trials:
        times = (round(end / take.format.rate, 6) for end in (span.start, span.stop))
        scores: list[Cell] = ["" if one is None else round(one, 3) for one in (gain, grade)]
        variant = (step.task, step.method, step.model, step.redundancy)
        yield name, *times, *variant, *scores, iterations, round(seconds, 3)

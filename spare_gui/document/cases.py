"""Examples and a study's cases, made into takes. This runs in jobs."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from spare_engine.audio import Samples
from spare_engine.edits.edit import Edit
from spare_engine.edits.take import Take
from spare_engine.files.format import Format
from spare_engine.monitor import Monitor
from spare_engine.steps.degradations import Degradation
from spare_engine.steps.kinds import KINDS
from spare_engine.study import examples, sweep
from spare_engine.study.design import Case
from spare_gui.document.editing import edited_take
from spare_gui.document.recordings import Draft, degrade_take, diagnosed


class Variant(NamedTuple):
    """A `method` by which to restore an example, perhaps with one `pattern` alone."""

    method: str
    pattern: str = ""


def example_takes(
    example: examples.Example, variants: Sequence[Variant], monitor: Monitor
) -> list[Take]:
    """The original, its damaged copy, and that with its last fault mended by each variant."""
    shares = 1 + len(variants)
    takes = _pair(example.clean(), examples.RATE, None, example.faults, monitor.part(0, 1 / shares))
    for index, (method, pattern) in enumerate(variants, 1):
        step = KINDS[example.faults[-1].task].step(method=method, patterns=pattern or None)
        part = monitor.part(index / shares, (index + 1) / shares)
        take = edited_take(takes[1], (Edit(step, by_restore=True),), part)[0]
        takes.append(replace(take, name=f"{method.capitalize()}, {pattern}") if pattern else take)
    return takes


def case_takes(case: Case, monitor: Monitor) -> list[Take]:
    """The original, the damaged copy and the restoration that a study measured."""
    audio, rate, _ = sweep.load(case.path, case.excerpt, monitor.part(0, 0.05))
    pair = _pair(audio, rate, case.path, [case.damage], monitor.part(0.05, 0.1))
    edits = (Edit(case.settings, by_restore=True),)
    return [*pair, edited_take(pair[1], edits, monitor.part(0.1, 1))[0]]


def _pair(
    clean: Samples,
    rate: int,
    path: Path | None,
    faults: Sequence[Degradation],
    monitor: Monitor,
) -> list[Take]:
    draft = Draft("Original", Format(rate, clean.shape[1], "FLOAT"), path)
    original = diagnosed(draft.fill([clean]), monitor.part(0, 0.3))
    take, notes = original, []
    for damage in faults:
        take, coloured = degrade_take(take, original, damage, monitor.part(0.3, 1))
        original = replace(coloured, origin=None, path=path) if coloured else original
        notes.append(take.note)
    return [original, replace(take, origin=original, note=". ".join(notes))]

"""Examples and a study's cases, made into takes. This runs in jobs."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from spare_engine.audio import Samples
from spare_engine.edits.edit import Edit
from spare_engine.edits.take import Take
from spare_engine.files.format import Format
from spare_engine.monitor import Monitor
from spare_engine.steps.degradations import Degradation
from spare_engine.study import examples, sweep
from spare_engine.study.design import Case
from spare_gui.document.editing import edited_take
from spare_gui.document.recordings import Draft, degrade_take, diagnosed


def example_takes(example: examples.Example, monitor: Monitor) -> list[Take]:
    """The original and its damaged copy."""
    return _pair(example.clean(), examples.RATE, None, example.faults, monitor)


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

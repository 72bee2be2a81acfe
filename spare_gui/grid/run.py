"""Filling the grid, one trial at a time."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from spare_engine.edits.edit import Edit
from spare_engine.edits.take import Take
from spare_engine.edits.warming import warm_up
from spare_engine.monitor import Monitor
from spare_engine.steps.step import MethodStep
from spare_engine.study.grid import Trial, grid_steps, resolved, run_trial
from spare_gui.workspace import Workspace

_WHOLE_SECONDS, _USUAL_SECONDS = 10, 5


class GridRun(QObject):
    """`trials` are those of the `steps` that are done, on the `source`. A cancel keeps them."""

    changed = Signal()

    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        super().__init__(parent)
        self._workspace = workspace
        self.source: Take | None = None
        self.steps: list[MethodStep] = []
        self.trials: list[Trial] = []
        workspace.document.opened.connect(self._forget)

    @property
    def span(self) -> range:
        """What the next run restores: the selection, a short recording, or a few seconds."""
        timeline = self._workspace.timeline
        if timeline.length <= _WHOLE_SECONDS * timeline.rate:
            return timeline.selection or range(timeline.length)
        length = _USUAL_SECONDS * timeline.rate
        start = min(timeline.playhead, timeline.length - length)
        return timeline.selection or range(start, start + length)

    def start(self, redundancies: Sequence[int]) -> None:
        workspace, plan = self._workspace, self._workspace.plan
        source, step = plan.source, plan.settings(method="social")
        if source is None or not workspace.can_run([step]):
            return
        steps, original = grid_steps(step, redundancies), workspace.document.original
        region = plan.region(self.span)

        def prepare(monitor: Monitor) -> Edit:
            warm_up(monitor.part(0, 0))  # Or the first trial would be timed with the loading.
            return resolved(source, step, region, monitor)

        def begin(edit: Edit) -> None:
            self.source, self.steps, self.trials = source, steps, []
            go_on(edit)

        def done(edit: Edit, trial: Trial) -> None:
            self.trials.append(trial)
            go_on(edit)

        def go_on(edit: Edit) -> None:
            if (count := len(self.trials)) < len(steps):
                own = replace(edit, step=steps[count], key=object())
                name = f"{steps[count].method.capitalize()} {steps[count].model}"
                label = f"{name} ({count + 1} of {len(steps)})"
                workspace.start(
                    label, partial(_drawable, source, original, own), partial(done, edit)
                )
            self.changed.emit()

        workspace.start("Measuring the damage", prepare, begin)

    def _forget(self) -> None:
        self.source, self.steps, self.trials = None, [], []
        self.changed.emit()


def _drawable(source: Take, original: Take | None, edit: Edit, monitor: Monitor) -> Trial:
    trial = run_trial(source, original, edit, monitor)
    trial.take.audio.fill_peak_cache(monitor.part(1, 1))
    return trial

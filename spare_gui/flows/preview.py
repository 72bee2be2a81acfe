"""Preview: a short stretch, restored again whenever the settings change, and looped."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QObject

from spare_engine.edits.take import Take
from spare_engine.monitor import Monitor
from spare_engine.region import Region
from spare_engine.steps.registry import Steps
from spare_gui.document.editing import edited_take
from spare_gui.document.restoring import Restoration, Unchanged
from spare_gui.workspace import Workspace

_SECONDS = 3
_LABEL = "Previewing"


class _Request(NamedTuple):
    """The `span` of `take`, as it would be after these `steps` in the `region`."""

    take: Take
    steps: Steps
    span: range
    region: Region


class PreviewFlow(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace, self._plan = workspace, workspace.plan
        self._document, self._timeline = workspace.document, workspace.timeline
        self._action = workspace.actions["preview"]
        self._asked: _Request | None = None
        self._interrupted = False
        self._action.toggled.connect(self._toggled)
        for signal in (self._plan.changed, self._timeline.selected, self._timeline.sought):
            signal.connect(self._redo)
        workspace.actions["cancel"].triggered.connect(self._end)
        self._document.opened.connect(self._end)
        self._document.changed.connect(self._end_if_the_source_is_gone)
        workspace.starting.connect(self._give_way)

    def _toggled(self, on: bool) -> None:
        if on:
            self._document.choose_edit(None)
            self._redo()
            return
        self._asked = None
        if (job := self._workspace.work.job) and job.label == _LABEL:
            self._workspace.work.drop()
        if self._document.preview:
            self._workspace.player.pause()
            self._document.show_preview(None)

    def _end(self) -> None:
        self._action.setChecked(False)

    def _give_way(self, label: str) -> None:
        if label != _LABEL:
            self._end()

    def _end_if_the_source_is_gone(self) -> None:
        if self._asked and self._asked.take not in self._document.takes:
            self._end()

    def _span(self) -> range:
        timeline = self._timeline
        if timeline.selection:
            return timeline.selection
        if self._asked and timeline.playhead in self._asked.span:
            return self._asked.span
        length = _SECONDS * timeline.rate
        start = max(min(timeline.playhead, timeline.length - length), 0)
        return timeline.span(start, start + length)

    def _redo(self) -> None:
        plan, take = self._plan, self._plan.take
        if not self._action.isChecked() or take is None:
            return
        if plan.edit:
            self._end()
            return
        if plan.selection != self._timeline.selection:
            return  # The plan is about to change.
        if plan.judged and plan.judged.pending:
            self._workspace.work.drop()
            self._interrupted = True
            return
        steps = self._workspace.steps_to_run(selected=bool(plan.selection))
        request = _Request(take, steps, self._span(), plan.region(plan.selection))
        if not steps:
            self._end()
        elif request != self._asked or self._interrupted:
            self._asked, self._interrupted = request, False
            self._workspace.work.drop()  # Its answer would be for settings that are gone.
            self._make(rough=self._document.preview is None)

    def _make(self, *, rough: bool) -> None:
        assert self._asked
        work = partial(_preview, self._asked, rough=rough)
        self._workspace.start(_LABEL, work, self._show, self._failed)

    def _show(self, take: Take) -> None:
        """The first is a rough one, so that there is soon something to hear."""
        first, asked = self._document.preview is None, self._asked
        assert asked
        listed = not self._plan.selection and asked.take.recording in self._document.takes
        self._document.show_preview(take, asked.take.recording if listed else asked.take)
        if first and self._asked:
            self._make(rough=False)
            self._workspace.player.play()

    def _failed(self, error: Exception) -> None:
        self._end()
        self._workspace.jobs.report(error)


def _preview(request: _Request, monitor: Monitor, *, rough: bool) -> Take:
    restoration = Restoration(request.steps, request.region)
    edits = restoration.apply(request.take.edits)
    take, report = edited_take(request.take, edits, monitor, span=request.span, draft=rough)
    if not restoration.among(take):
        raise Unchanged(report, restoration.edits)
    return replace(take, name="Rough preview" if rough else "Preview")

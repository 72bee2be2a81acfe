"""Preview: a short stretch, restored again whenever the settings change, and looped."""

from functools import partial

from PySide6.QtCore import QObject

from spare_engine.steps.registry import Steps
from spare_gui.document.repairing import preview_take
from spare_gui.document.take import Take
from spare_gui.workspace import Workspace

_SECONDS = 3
_LABEL = "Previewing"


class PreviewFlow(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace, self._plan = workspace, workspace.plan
        self._document, self._timeline = workspace.document, workspace.timeline
        self._action = workspace.actions["preview"]
        self._asked: tuple[Take, Steps, range, int | None] | None = None
        self._selected: bool | None = None  # Whether the span that was asked for is a selection.
        self._action.toggled.connect(self._toggled)
        for signal in (self._plan.changed, self._timeline.selected, self._timeline.sought):
            signal.connect(self._redo)
        workspace.actions["cancel"].triggered.connect(self._end)
        self._document.opened.connect(self._end)
        self._document.changed.connect(self._end_if_the_source_is_gone)
        workspace.starting.connect(self._give_way)

    def _toggled(self, on: bool) -> None:
        if on:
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
        if self._asked and self._asked[0] not in self._document.takes:
            self._end()

    def _span(self) -> range:
        timeline = self._timeline
        if timeline.selection:
            return timeline.selection
        if self._asked and timeline.playhead in self._asked[2]:
            return self._asked[2]
        length = _SECONDS * timeline.rate
        start = max(min(timeline.playhead, timeline.length - length), 0)
        return timeline.span(start, start + length)

    def _redo(self) -> None:
        source = self._plan.source
        if not self._action.isChecked() or source is None:
            return
        selected = self._plan.selected
        if (selected.span if selected else None) != self._timeline.selection:
            return  # The plan is about to change.
        if selected and selected.pending:
            self._workspace.work.drop()
            self._selected = None
            return
        steps = self._workspace.steps_to_run(selected=bool(selected))
        request = (source, steps, self._span(), self._plan.channel)
        if not steps:
            self._end()
        elif (request, bool(selected)) != (self._asked, self._selected):
            self._asked, self._selected = request, bool(selected)
            self._workspace.work.drop()  # Its answer would be for settings that are gone.
            self._make(rough=self._document.preview is None)

    def _make(self, *, rough: bool) -> None:
        assert self._asked
        work = partial(preview_take, *self._asked, rough=rough, selected=bool(self._selected))
        self._workspace.start(_LABEL, work, self._show, self._failed)

    def _show(self, take: Take) -> None:
        """The first is a rough one, so that there is soon something to hear."""
        first = self._document.preview is None
        self._document.show_preview(take)
        if first and self._asked:
            self._make(rough=False)
            self._workspace.player.play()

    def _failed(self, error: Exception) -> None:
        self._end()
        self._workspace.jobs.report(error)

"""While a long repair is rendered, its result at the playhead can be heard already."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject

from spare_engine.edits.edit import Edit, Edits
from spare_engine.edits.take import Take
from spare_engine.errors import SpareError
from spare_engine.monitor import Monitor
from spare_engine.steps.kinds import KINDS
from spare_gui.document.editing import edited_take
from spare_gui.workspace import Workspace

_LONG_SECONDS = 60  # A shorter repair is soon whole.
_FIRST_SECONDS, _MOST_SECONDS = 5, 40  # Each stretch is twice as long as the last.
_LEFT = 0.6  # The next is begun when this share of a stretch is still to be played.


class ListenAheadFlow(QObject):
    """It shows a preview that keeps ahead of the playhead, and gives way to the whole result."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._document, self._timeline = workspace.document, workspace.timeline
        self._editing, self._jobs = workspace.editing, workspace.jobs
        self._queue = workspace.jobs.queue()
        self._awaited: tuple[Take, Edits] | None = None
        self._span = range(0)
        self._shown: Take | None = None
        self._editing.changed.connect(self._follow_edits)
        self._editing.finishing.connect(self._end)
        self._document.opened.connect(self._end)
        workspace.starting.connect(self._end)
        self._timeline.sought.connect(self._jump)
        self._timeline.marks_moved.connect(self._follow_playhead)

    def _follow_edits(self) -> None:
        take, edits = self._document.working, self._editing.edits
        if not (take and self._editing.busy and any(_is_long(one, take) for one in edits)):
            self._end()
        elif self._awaited is None:
            self._awaited = take, edits
            self._render(_FIRST_SECONDS * self._timeline.rate, rough=True)

    def _jump(self) -> None:
        timeline = self._timeline
        if self._awaited and min(timeline.playhead, timeline.length - 1) not in self._span:
            self._queue.drop()
            self._render(_FIRST_SECONDS * timeline.rate, rough=True)
            self._hide()
            timeline.seek(timeline.playhead)  # The player was still held to the old stretch.

    def _follow_playhead(self) -> None:
        timeline, span = self._timeline, self._span
        near = self._awaited and span.stop - timeline.playhead < _LEFT * len(span)
        if near and span.stop < self._within.stop and not self._queue.job:
            self._go_further()

    @property
    def _within(self) -> range:
        selection = self._timeline.selection
        playable = selection and self._timeline.playhead in selection
        return selection if selection and playable else range(self._timeline.length)

    def _go_further(self) -> None:
        self._render(min(2 * len(self._span), _MOST_SECONDS * self._timeline.rate), rough=False)

    def _render(self, frames: int, *, rough: bool) -> None:
        assert self._awaited
        timeline, within = self._timeline, self._within
        start = max(min(timeline.playhead, within.stop - frames), within.start)
        self._span = range(start, min(start + frames, within.stop))
        work = partial(_stretch, *self._awaited, self._span, rough=rough)
        self._queue.submit(work, partial(self._show, rough=rough), failed=self._fail)

    def _show(self, take: Take, *, rough: bool) -> None:
        assert self._awaited
        before, self._shown = self._awaited[0], take
        listed = before.recording in self._document.takes
        self._document.show_preview(take, before.recording if listed else before)
        if rough:
            self._go_further()

    def _fail(self, error: Exception) -> None:
        """What is wrong with the edits is told of by the whole rendering."""
        if not isinstance(error, SpareError):
            self._jobs.report(error)

    def _end(self) -> None:
        self._awaited = None
        if self._queue.job:
            self._queue.drop()
        self._hide()

    def _hide(self) -> None:
        shown, self._shown = self._shown, None
        if shown and self._document.preview is shown:
            self._document.show_preview(None)


def _is_long(edit: Edit, take: Take) -> bool:
    layer, span = take.layers.get(edit.key), edit.region.inside(take.audio.shape).span
    new = edit.on and not (layer and layer.edit.sounds_like(edit))
    repair = edit.step.task in KINDS and not edit.step.by_hand
    return new and repair and len(span) > _LONG_SECONDS * take.format.rate


def _stretch(take: Take, edits: Edits, span: range, monitor: Monitor, *, rough: bool) -> Take:
    made, _ = edited_take(take, edits, monitor, span=span, draft=rough)
    return replace(made, name="Rough preview" if rough else "Preview")

"""What acts on a spectral selection: repairing it, hearing it, and finding its like."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, QPoint
from PySide6.QtWidgets import QWidget

from spare_engine.audio import Difference
from spare_engine.boxes import Box, Boxes, bounds
from spare_engine.edits.edit import Edit
from spare_engine.edits.renderer import render
from spare_engine.edits.take import Take
from spare_engine.monitor import Monitor
from spare_engine.region import EDGE_SECONDS
from spare_engine.steps.spectral.matches import Match
from spare_engine.steps.spectral.step import SpectralRepair
from spare_gui.playback.player import Audition
from spare_gui.spectral.similar import SimilarDialog
from spare_gui.workspace import Workspace

# Gain and Rebuild come here only for a selection that has a shape.
_MODES = {"spectral_repair": "auto", "attenuate": "attenuate", "rebuild": "replace", "gain": "gain"}
_HEARINGS = ("play_only", "play_without")
_AROUND_SECONDS = 0.4
_SILENT_DB = -120


class SpectralFlow(QObject):
    def __init__(self, workspace: Workspace, window: QWidget) -> None:
        super().__init__(window)
        self._workspace, self._window, self._timeline = workspace, window, workspace.timeline
        self._queue, actions = workspace.jobs.queue(), workspace.actions
        self._hearing = ""  # Which of `_HEARINGS` is on.
        self._heard: Audition | None = None
        self._followed: Edit | None = None  # The chosen edit, as it last was.
        self.dialog: SimilarDialog | None = None
        for name in _MODES:
            actions[name].triggered.connect(partial(self._on_selection, name))
        for name in _HEARINGS:
            actions[name].triggered.connect(partial(self._toggle, name))
        actions["find_similar"].triggered.connect(self._find_similar)
        self._timeline.reshaping.connect(self._reshape)
        workspace.plan.changed.connect(self._follow_edit)
        self._timeline.selected.connect(self._hear)
        workspace.player.changed.connect(self._follow_player)
        for signal in (workspace.document.changed, actions["cancel"].triggered):
            signal.connect(self._stop_hearing)
        workspace.document.opened.connect(self._close_dialog)

    @property
    def _boxes(self) -> Boxes:
        """A selection in time alone has all frequencies."""
        timeline, span = self._timeline, self._timeline.selection
        return timeline.boxes or (
            (Box(span.start, span.stop, 0, timeline.rate / 2),) if span else ()
        )

    def _around(self, boxes: Boxes, seconds: float) -> range:
        (start, stop, _, _), more = bounds(boxes), round(seconds * self._timeline.rate)
        return self._timeline.span(start - more, stop + more)

    def _edit(self, step: SpectralRepair) -> Edit:
        """Its region leaves room for the step's fades, and then for its own."""
        span = self._around(step.boxes, 2.1 * EDGE_SECONDS)
        return Edit(step, self._workspace.plan.region_of_shape(span))

    def _on_selection(self, name: str, *_: object) -> None:
        if self._timeline.boxes or (self._boxes and name in ("spectral_repair", "attenuate")):
            self._add(self._boxes, _MODES[name])

    def _add(self, boxes: Boxes, mode: str = "auto") -> None:
        """On the boxes of the chosen edit, another mode takes the place of the last."""
        workspace, chosen = self._workspace, self._workspace.editing.chosen
        if chosen and isinstance(chosen.step, SpectralRepair) and chosen.step.boxes == boxes:
            workspace.editing.retune(chosen, replace(chosen.step, mode=mode))
            workspace.editing.switch(chosen, True)
            return
        edit = self._edit(SpectralRepair(mode=mode, regions=boxes))
        workspace.editing.add(edit)
        workspace.choose_edit(edit)

    def _reshape(self, boxes: Boxes) -> None:
        edit = self._workspace.editing.chosen
        if (
            edit
            and isinstance(edit.step, SpectralRepair)
            and edit.step.boxes == self._timeline.boxes
        ):
            self._workspace.editing.reshape(edit, self._edit(replace(edit.step, regions=boxes)))

    def _follow_edit(self) -> None:
        """Undo and redo take the selection along."""
        old, new = self._followed, self._workspace.plan.edit
        self._followed = new
        if not (old and new and old.key is new.key):
            return
        if new.step.boxes != old.step.boxes == self._timeline.boxes:
            self._timeline.select_boxes(new.step.boxes)

    def _toggle(self, name: str, *_: object) -> None:
        again = name == self._hearing
        self._stop_hearing()
        if not again:
            self._hearing = name
            self._hear()

    def _hear(self) -> None:
        """It follows the selection."""
        take, boxes = self._workspace.document.current, self._timeline.boxes
        if not (self._hearing and take and boxes):
            self._stop_hearing()
            return
        self._workspace.actions[self._hearing].setChecked(True)
        edit = self._edit(SpectralRepair(mode="gain", db=_SILENT_DB, regions=boxes))
        span = self._around(boxes, _AROUND_SECONDS)
        self._queue.drop()
        work = partial(_filtered, take, edit, span, self._hearing == "play_only")
        self._queue.submit(work, self._play, failed=self._failed)

    def _play(self, audition: Audition) -> None:
        self._heard = None
        self._workspace.player.audition(audition)
        self._workspace.player.play()
        self._heard = audition

    def _failed(self, error: Exception) -> None:
        self._stop_hearing()
        self._workspace.jobs.report(error)

    def _follow_player(self) -> None:
        if self._heard and not self._workspace.player.playing:
            self._stop_hearing()

    def _stop_hearing(self) -> None:
        heard, self._heard, self._hearing = self._heard, None, ""
        self._queue.drop()
        for name in _HEARINGS:
            self._workspace.actions[name].setChecked(False)
        if heard:
            self._workspace.player.pause()
            self._workspace.player.audition(None)

    def _find_similar(self) -> None:
        """If the chosen edit has taken the sound out, it is sought in what that was given."""
        workspace, boxes = self._workspace, self._boxes
        take, edit = workspace.document.current, workspace.document.removed_by
        if not (take and boxes):
            return
        own = edit if edit and edit.step.boxes == boxes else None
        audio = take.before(own) if own else take.audio
        channels = workspace.plan.region_of_shape(None).inside(audio.shape).channels
        work = partial(_matches, audio, take.format.rate, boxes, channels)
        workspace.start("Finding similar sounds", work, partial(self._list, boxes, own))

    def _list(self, boxes: Boxes, edit: Edit | None, matches: list[Match]) -> None:
        self._close_dialog()
        if not matches:
            self._workspace.tell("No similar sound was found. A tighter selection may find some.")
            return
        timeline, window = self._timeline, self._window
        self.dialog = dialog = SimilarDialog(window, boxes, matches, timeline.rate, timeline.length)
        dialog.picked.connect(self._visit)
        dialog.chosen.connect(partial(self._repair_all, edit))
        dialog.finished.connect(lambda: setattr(self, "dialog", None))
        dialog.adjustSize()
        corner = QPoint(window.width() - dialog.width() - 16, window.height() // 6)
        dialog.move(window.mapToGlobal(corner))
        dialog.show()

    def _visit(self, boxes: Boxes) -> None:
        span = self._around(boxes, 0)
        self._timeline.select_boxes(boxes)
        if not self._timeline.start <= span.start < span.stop <= self._timeline.stop:
            self._timeline.centre_on((span.start + span.stop) / 2)
        self._workspace.player.play()

    def _repair_all(self, edit: Edit | None, boxes: Boxes) -> None:
        """An `edit` that has mended the first place takes in the others."""
        editing = self._workspace.editing
        present = next((one for one in editing.edits if edit and one.key is edit.key), None)
        self._workspace.player.pause()
        if present and isinstance(present.step, SpectralRepair):
            editing.reshape(present, self._edit(replace(present.step, regions=boxes)))
            self._workspace.choose_edit(
                next(one for one in editing.edits if one.key is present.key)
            )
        else:
            self._add(boxes)

    def _close_dialog(self) -> None:
        if self.dialog:
            self.dialog.close()


def _filtered(take: Take, edit: Edit, span: range, only: bool, monitor: Monitor) -> Audition:
    rest = render(take.audio, take.format.rate, [edit], monitor=monitor).audio
    return Audition(take, Difference(take.audio, rest) if only else rest, span)


def _matches(*arguments: Any) -> list[Match]:
    from spare_engine.steps.spectral.similarity import find_similar  # noqa: PLC0415  Slow to load.

    return find_similar(*arguments)

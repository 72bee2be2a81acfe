"""The controls that change the current pattern as a whole, and the one that learns a new one."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QFormLayout, QWidget

from spare_engine.files.pattern_file import Grid
from spare_engine.framework.patterns import MAX_SIDE
from spare_gui.controls import ActionButton, NumberBox, button, row_of
from spare_gui.document.pattern_set import flaw_of, grid_of, resized
from spare_gui.look.scales import SMALL
from spare_gui.patterns.learner import Learner
from spare_gui.patterns.words import progress
from spare_gui.text import plain_label, tooltip
from spare_gui.workspace import Workspace

_RULE = "A coefficient, the dot, is kept if the marked cells around it hold enough energy."
_LEARN = "Learn a pattern"
_LEARN_TIP = (
    "Search for the pattern that restores the selection best, or the whole recording if nothing "
    "is selected. Cancelling keeps the best so far."
)


class PatternTools(QWidget):
    def __init__(self, workspace: Workspace, learner: Learner) -> None:
        super().__init__()
        self._workspace, self._learner = workspace, learner
        self._patterns = patterns = workspace.patterns
        self.rows = NumberBox("Height of the pattern", "bins", (1, MAX_SIDE))
        self.columns = NumberBox("Width of the pattern", "frames", (1, MAX_SIDE))
        self.forced = QCheckBox("Use this pattern only")
        self.forced.setToolTip(tooltip("Force it on every block, whichever are ticked."))
        self.note = plain_label(wrap=True)
        self.note.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.buttons = {
            text: button(text, tip, slot)
            for text, tip, slot in (
                ("Flip time", "Swap past and future.", lambda: self._flip(1)),
                ("Flip pitch", "Swap high and low.", lambda: self._flip(0)),
                ("Reset", "Go back to the built-in shape, or to the centre alone.", patterns.reset),
            )
        }
        self.learn = button(_LEARN, _LEARN_TIP, self._learn_or_cancel)
        undo = ActionButton(workspace.actions["undo"])
        undo.setText("Undo")
        flip_time, flip_pitch, reset = self.buttons.values()
        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.setVerticalSpacing(SMALL)
        form.addRow("Height", self.rows)
        form.addRow("Width", self.columns)
        form.addRow(row_of(flip_time, flip_pitch))
        form.addRow(row_of(reset, undo))
        form.addRow(self.forced)
        form.addRow(self.learn)
        form.addRow(self.note)
        for box in (self.rows, self.columns):
            box.setSingleStep(2)
            box.valueChanged.connect(self._resize)
        self.forced.clicked.connect(patterns.force)
        patterns.changed.connect(self._update)
        workspace.plan.changed.connect(self._update)
        learner.changed.connect(self._follow_search)
        self._update()

    def _learn_or_cancel(self) -> None:
        if self._learner.running:
            self._workspace.work.cancel()
        else:
            self._learner.start()

    def _grid(self) -> Grid:
        return grid_of(
            self._patterns.current, self._workspace.plan.settings(method="social").content
        )

    def _flip(self, axis: int) -> None:
        self._patterns.draw("flip", np.flip(self._grid(), axis))

    def _resize(self) -> None:
        size = (round(box.value()) for box in (self.rows, self.columns))
        self._patterns.draw("resize", resized(self._grid(), *size))

    def _update(self) -> None:
        for box, size in zip((self.rows, self.columns), np.shape(self._grid()), strict=True):
            box.blockSignals(True)
            box.setValue(size)
            box.blockSignals(False)
        self.forced.setChecked(self._patterns.forced)
        self._follow_search()

    def _follow_search(self) -> None:
        running = self._learner.running
        self.learn.setText("Cancel learning" if running else _LEARN)
        self.learn.setEnabled(running or self._learner.can_start)
        for widget in (self.rows, self.columns, *self.buttons.values()):
            widget.setEnabled(not running)
        flaw = "" if running else flaw_of(self._patterns.current) or self._patterns.problem
        self.note.setText(progress(self._learner.search_progress) if running else flaw or _RULE)
        self.note.setStyleSheet(f"color: {self._workspace.theme.clipped}" if flaw else "")

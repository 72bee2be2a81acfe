"""The controls that change the current pattern as a whole."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QFormLayout, QWidget

from spare_engine.files.pattern_file import Grid
from spare_engine.framework.patterns import MAX_SIDE
from spare_gui.controls import ActionButton, NumberBox, button, row_of
from spare_gui.document.pattern_set import flaw_of, grid_of, resized
from spare_gui.look.scales import SMALL
from spare_gui.text import plain_label, tooltip
from spare_gui.workspace import Workspace


class PatternTools(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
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
        form.addRow(self.note)
        for box in (self.rows, self.columns):
            box.setSingleStep(2)
            box.valueChanged.connect(self._resize)
        self.forced.clicked.connect(patterns.force)
        patterns.changed.connect(self._update)
        workspace.plan.changed.connect(self._update)
        self._update()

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
        flaw = flaw_of(self._patterns.current) or self._patterns.problem
        self.note.setText(
            flaw
            or "A coefficient, the dot, is kept if the marked cells around it hold enough energy."
        )
        self.note.setStyleSheet(f"color: {self._workspace.theme.clipped}" if flaw else "")

"""The selection in figures that can be typed, and its levels."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QValidator
from PySide6.QtWidgets import QWidget

from spare_engine.boxes import bounds, stretched
from spare_engine.region import clock
from spare_gui.controls import ElidedLabel, NumberBox, row_of
from spare_gui.look.scales import SMALL
from spare_gui.text import hertz, readings_text, seconds_in, tooltip
from spare_gui.workspace import Workspace


class TimeBox(NumberBox):
    """Its value is in seconds."""

    def __init__(self, name: str) -> None:
        super().__init__(name, "", (0, 1), 7)
        self.setSingleStep(0.01)
        self.setButtonSymbols(NumberBox.ButtonSymbols.NoButtons)
        self.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setToolTip(
            tooltip(f"{name}, as m:ss.fff or in seconds. Up and Down move it by 10 ms.")
        )

    def textFromValue(self, value: float) -> str:
        return clock(value)

    def valueFromText(self, text: str) -> float:
        """Merely leaving the box must not round it to what it shows."""
        typed = None if text == clock(self.value()) else seconds_in(text)
        return self.value() if typed is None else min(typed, self.maximum())

    def validate(self, text: str, place: int) -> tuple[QValidator.State, str, int]:
        complete = seconds_in(text) is not None
        state = QValidator.State.Acceptable if complete else QValidator.State.Intermediate
        return state, text, place


class SelectionBar(QWidget):
    """Without a selection it shows the whole recording."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._timeline = workspace, workspace.timeline
        self.boxes = {
            name: TimeBox(f"{name} of the selection") for name in ("Start", "End", "Length")
        }
        self.levels = ElidedLabel()
        self.levels.setAccessibleName("Levels")
        self.levels.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.levels.setToolTip(
            tooltip("Sample peak, true peak and integrated loudness of the selection, or of all.")
        )
        row = row_of()
        for name, box in self.boxes.items():
            label = ElidedLabel()
            label.setText(name)
            label.setProperty("muted", True)
            label.setContentsMargins(SMALL * (name != "Start"), 0, 0, 0)
            row.addWidget(label)
            row.addWidget(box)
            box.valueChanged.connect(partial(self._typed, name))
        self.band = ElidedLabel()
        self.band.setAccessibleName("Frequencies of the selection")
        self.band.setContentsMargins(SMALL, 0, 0, 0)
        row.addWidget(self.band)
        row.addWidget(self.levels, 1)
        self.setLayout(row)
        self._shown: object = None
        self._timeline.marks_moved.connect(self._show_span)
        workspace.document.changed.connect(self._show_span)
        workspace.meters.changed.connect(self._show_levels)

    def _span(self) -> range:
        return self._timeline.dragged or self._timeline.selection or range(self._timeline.length)

    def _show_span(self) -> None:
        span, rate, length = self._span(), self._timeline.rate, self._timeline.length
        self.setEnabled(self._workspace.document.ready)
        if (span, rate, length, id(boxes := self._timeline.boxes)) == self._shown:
            return
        self._shown = (span, rate, length, id(boxes))
        self.band.setText(" to ".join(map(hertz, bounds(boxes)[2:])) if boxes else "")
        for box, frames in zip(
            self.boxes.values(), (span.start, span.stop, len(span)), strict=True
        ):
            box.blockSignals(True)
            box.setMaximum(length / rate)
            box.setValue(frames / rate)
            box.blockSignals(False)

    def _typed(self, name: str, seconds: float) -> None:
        """An edge that passes the other one takes the selection along."""
        span, frames = self._span(), round(seconds * self._timeline.rate)
        start, stop = {
            "Start": (frames, span.stop if frames < span.stop else frames + len(span)),
            "End": (span.start if frames > span.start else frames - len(span), frames),
            "Length": (span.start, span.start + frames),
        }[name]
        self._shown = None
        new, timeline = self._timeline.span(start, stop), self._timeline
        if timeline.boxes and new:
            timeline.select_boxes(stretched(timeline.boxes, new), reshaped=True)
        else:
            timeline.select(new)

    def _show_levels(self) -> None:
        readings = self._workspace.meters.readings
        self.levels.setText(readings_text(readings) if readings else "Measuring…")

"""The clip levels: boxes under Advanced, and in the open the histogram that moves them too."""

from PySide6.QtWidgets import QVBoxLayout, QWidget

from spare_engine.edits.take import Take
from spare_engine.level import from_db, to_db
from spare_engine.steps.clipping.options import Declip
from spare_gui.controls import ElidedLabel, button, row_of
from spare_gui.document.clipped_runs import clipping_of
from spare_gui.document.levels import (
    SIDES,
    ChannelLevels,
    lasting_levels,
    moved,
    outermost,
    shortened,
)
from spare_gui.look.scales import SMALL
from spare_gui.repairs.clipping.amplitudes import Amplitudes
from spare_gui.repairs.editors import DECIBEL_LIMITS, OverrideEditor
from spare_gui.workspace import Workspace

_OUTSIDE_THE_PEAK = from_db(0.1)


class LevelsEditor(OverrideEditor):
    """It holds each channel's levels exactly. Boxes and handles act on the channels on show."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(Declip.declared()["levels"])
        self._workspace = workspace
        self._given: ChannelLevels = ()
        self._found: ChannelLevels = ()
        self._peak = 1.0
        self._typing = False
        self.form.addRow(self.manual)
        for side, name in ((1, "Upper"), (-1, "Lower")):
            box = self._number(f"{name} clip level", "dBFS", DECIBEL_LIMITS, 2)
            box.setSingleStep(0.1)
            box.valueChanged.disconnect()
            box.valueChanged.connect(lambda decibels, side=side: self._typed(side, decibels))
            self.form.addRow(name, box)
        self.plot = Amplitudes(workspace)
        self.origin = ElidedLabel()
        self.automatic = button(
            "Automatic", "Go back to the clip levels that were found.", lambda: self.set_value(None)
        )
        self.chart = QWidget()
        column = QVBoxLayout(self.chart)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(SMALL)
        column.addWidget(self.plot, 1)
        row = row_of(self.origin, self.automatic)
        row.setStretch(0, 1)
        column.addLayout(row)
        self.plot.moved.connect(self._move)
        for signal in (self.plot.measured, workspace.display.changed, self.changed):
            signal.connect(self._show)

    def suggest(self, value: Take) -> None:
        self._found, self._peak = lasting_levels(clipping_of(value)), value.audio.peak
        if not self.manual.isChecked():
            self._given = ()
        self._show()

    def set_value(self, value: ChannelLevels | None) -> None:
        self._given = value or ()
        self.manual.blockSignals(True)
        self.manual.setChecked(value is not None)
        self.manual.blockSignals(False)
        for box in self.numbers:
            box.setEnabled(value is not None)
        self.changed.emit()

    def _read(self) -> ChannelLevels | None:
        self._given = self._given or shortened(self._found)
        return self._given or None

    @property
    def _levels(self) -> ChannelLevels:
        """One entry for each channel. Levels that are for another layout count for nothing."""
        given = self._given if self.manual.isChecked() else ()
        given = given * len(self._found) if len(given) == 1 else given
        return given if len(given) == len(self._found) else self._found

    @property
    def _channels(self) -> list[int]:
        return [channel for channel in self._workspace.channels if channel < len(self._found)]

    def _move(self, side: int, level: float) -> None:
        levels = moved(self._levels, self._found, side, self._channels, level)
        if levels != self._levels:
            self.set_value(shortened(levels))

    def _typed(self, side: int, decibels: float) -> None:
        self._typing = True
        self._move(side, side * from_db(decibels))
        self._typing = False

    def _show(self) -> None:
        """A side that has no level stands just outside the peak, where it would hold no sample."""
        peak = (self.plot.histogram.peak if self.plot.histogram else self._peak) or 1
        levels, channels = self._levels, self._channels
        handles = {
            side: outermost(levels, side, channels) or side * peak * _OUTSIDE_THE_PEAK
            for side in SIDES
        }
        self.plot.show_handles(handles)
        for box, side in zip(self.numbers, (1, -1), strict=True):
            if not self._typing:
                box.blockSignals(True)
                box.setValue(to_db(handles[side]))
                box.blockSignals(False)
        manual = self.manual.isChecked()
        self.automatic.setEnabled(manual)
        origin = "Set by hand" if manual else "As found"
        if len(channels) == 1 < len(levels):
            origin = f"{self._workspace.speakers[channels[0]]}: {origin.lower()}"
        self.origin.setText(origin)

"""The Compare tab: two to four takes, with linked zoom and cursor and one colour scale."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QHBoxLayout, QLabel, QSplitter, QTabWidget, QVBoxLayout, QWidget

from spare_engine.project.snapshot import SLOTS
from spare_gui.compare.curves import ErrorOverTime, MeanSpectra
from spare_gui.compare.difference import DifferenceView
from spare_gui.look.icons import swatch
from spare_gui.look.scales import SMALL
from spare_gui.look.theme import method_colours
from spare_gui.views.figure import AXIS_WIDTH
from spare_gui.views.spectrogram import Spectrogram, Subject
from spare_gui.views.take_box import TakeBox
from spare_gui.views.waveform import Coloured, Waveform
from spare_gui.workspace import Workspace


class CompareView(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._comparison = workspace.comparison
        self.boxes = [
            TakeBox(workspace.document, f"Compared take {slot + 1}", optional=True)
            for slot in range(SLOTS)
        ]
        self._swatches = [QLabel() for _ in self.boxes]
        self.waveforms = Waveform(workspace, self._coloured)
        self.spectrograms = [
            Spectrogram(workspace, f"Spectrogram {slot + 1}", partial(self._subject, slot))
            for slot in range(SLOTS)
        ]
        self.difference = DifferenceView(workspace)
        self.mean_spectra = MeanSpectra(workspace, self._coloured)
        self.error = ErrorOverTime(workspace, self._coloured)
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.tabBar().setAccessibleName("Kind of comparison")
        self._row = QHBoxLayout()
        self._lay_out()
        for signal in (
            self._comparison.changed,
            workspace.document.changed,
            workspace.display.changed,
        ):
            signal.connect(self._update)
        self._update()

    def _lay_out(self) -> None:
        legend = QHBoxLayout()
        legend.setContentsMargins(SMALL, SMALL, SMALL, 0)
        for slot, (colour, box) in enumerate(zip(self._swatches, self.boxes, strict=True)):
            box.activated.connect(
                lambda _, slot=slot, box=box: self._comparison.put(slot, box.take)
            )
            legend.addWidget(colour)
            legend.addWidget(box, 1)
        side_by_side = QWidget()
        side_by_side.setLayout(self._row)
        self._row.setContentsMargins(0, 0, 0, 0)
        self._row.setSpacing(0)
        for plot in self.spectrograms:
            self._row.addWidget(plot)
        self.tabs.addTab(side_by_side, "Spectrograms")
        self.tabs.addTab(self.difference, "Difference")
        self.tabs.addTab(self.mean_spectra, "Mean spectra")
        self.tabs.addTab(self.error, "Error over time")
        splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        splitter.addWidget(self.waveforms)
        splitter.addWidget(self.tabs)
        splitter.setSizes([850, 1150])
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(SMALL)
        layout.addLayout(legend)
        layout.addWidget(splitter, 1)

    def _coloured(self) -> Coloured:
        takes = self._comparison.takes
        colours = method_colours([take.method for take in takes], self._workspace.theme)
        return dict(zip(takes, colours, strict=True))

    def _subject(self, slot: int) -> Subject:
        take = self._comparison.slots[slot]
        return (self._workspace.document.name(take), (take.audio,)) if take else ("", ())

    def _update(self) -> None:
        takes = self._comparison.takes
        self.waveforms.caption = (
            "" if len(takes) > 1 else "Make a second take, or press Try each method"
        )
        for slot, take in enumerate(self._comparison.slots):
            self.boxes[slot].fill(take)
            self._swatches[slot].setPixmap(
                swatch(self._coloured()[take] if take else self._workspace.theme.border)
            )
            # Only the first has a frequency axis.
            plot, first = self.spectrograms[slot], bool(takes) and take is takes[0]
            plot.setVisible(take is not None)
            plot.plotItem.showAxis("left", first)
            plot.plotItem.getAxis("left").setWidth(AXIS_WIDTH if first else 0)
        self._share_width()
        for plot in (self.waveforms, self.mean_spectra, self.error, *self.spectrograms):
            plot.refresh()

    def _share_width(self) -> None:
        """Give each spectrogram the same room for its picture."""
        takes = self._comparison.takes
        each = max((self.width() - AXIS_WIDTH) // max(len(takes), 1), 1)
        for slot, take in enumerate(self._comparison.slots):
            self._row.setStretch(slot, each + AXIS_WIDTH * (take in takes[:1]))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._share_width()

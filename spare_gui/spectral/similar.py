"""The list of the places where the selected sound occurs again."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QListWidget, QListWidgetItem, QVBoxLayout, QWidget

from spare_engine.boxes import Boxes, bounds
from spare_engine.region import clock
from spare_engine.steps.spectral.matches import LEAST_SCORE, USUAL_SCORE, Match
from spare_gui.controls import Slider, button, row_of
from spare_gui.text import plain_label, tooltip


class SimilarDialog(QDialog):
    """It is not modal. The first row is the selection itself."""

    picked = Signal(object)  # The boxes of one place.
    chosen = Signal(object)  # Those of all that are ticked.

    def __init__(
        self, parent: QWidget, boxes: Boxes, matches: Sequence[Match], rate: int, length: int
    ) -> None:
        super().__init__(parent, Qt.WindowType.Tool)
        self.setWindowTitle("Similar sounds")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._boxes, self._length, self._matches = boxes, length, [Match(0, 1), *matches]
        self.list = QListWidget()
        self.list.setAccessibleName("Places")
        for frames, score in self._matches:
            likeness = f"{100 * score:.0f} % alike" if frames else "the selection"
            time = clock((bounds(boxes).start + frames) / rate)
            self.list.addItem(QListWidgetItem(f"{time}   {likeness}"))
        self.least = Slider(Qt.Orientation.Horizontal)
        self.least.setAccessibleName("Least likeness")
        self.least.setToolTip(tooltip("The places that are at least so alike are ticked."))
        self.least.setRange(round(100 * LEAST_SCORE), 100)
        self.least.setValue(round(100 * USUAL_SCORE))
        self._amount = plain_label()
        self.go = button("Repair all 000", "Repair the ticked places, as one edit.", self._choose)
        self.go.setObjectName("primary")
        close = button("Close", "Repair nothing.", self.close)
        close.setAutoDefault(False)
        layout = QVBoxLayout(self)
        layout.addWidget(plain_label("Click a place to hear it.", muted=True))
        layout.addWidget(self.list)
        layout.addLayout(row_of(self._amount, self.least))
        layout.addLayout(row_of(close, self.go))
        self.least.valueChanged.connect(self._tick)
        self.list.itemChanged.connect(self._count)
        self.list.currentRowChanged.connect(lambda row: self.picked.emit(self._boxes_of(row)))
        self.list.itemClicked.connect(
            lambda item: self.picked.emit(self._boxes_of(self.list.row(item)))
        )
        self._tick()

    @property
    def ticked(self) -> list[int]:
        rows = range(self.list.count())
        return [row for row in rows if self.list.item(row).checkState() == Qt.CheckState.Checked]

    def _boxes_of(self, row: int) -> Boxes:
        moved = (box.moved(self._matches[row].frames) for box in self._boxes)
        cut = (
            box._replace(start=max(box.start, 0), stop=min(box.stop, self._length)) for box in moved
        )
        return tuple(box for box in cut if box.start < box.stop)

    def _tick(self) -> None:
        self._amount.setText(f"From {self.least.value()} % ")
        self.list.blockSignals(True)
        for row, match in enumerate(self._matches):
            alike = round(100 * match.score) >= self.least.value()
            self.list.item(row).setCheckState(
                Qt.CheckState.Checked if alike else Qt.CheckState.Unchecked
            )
        self.list.blockSignals(False)
        self._count()

    def _count(self) -> None:
        count = len(self.ticked)
        self.go.setText(f"Repair all {count}" if count > 1 else "Repair")
        self.go.setEnabled(bool(count))

    def _choose(self) -> None:
        self.chosen.emit(tuple(box for row in self.ticked for box in self._boxes_of(row)))
        self.close()

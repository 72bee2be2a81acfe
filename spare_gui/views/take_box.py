"""A drop-down list of the document's takes."""

from PySide6.QtWidgets import QComboBox

from spare_engine.edits.take import Take
from spare_gui.document.document import Document


class TakeBox(QComboBox):
    """Its owner calls `fill`. With `optional`, the last entry is no take at all."""

    def __init__(self, document: Document, name: str, *, optional: bool = False) -> None:
        super().__init__()
        self._document, self._optional = document, optional
        self._takes: tuple[Take, ...] = ()
        self.setAccessibleName(name)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(6)

    @property
    def take(self) -> Take | None:
        index = self.currentIndex()
        return self._takes[index] if 0 <= index < len(self._takes) else None

    def fill(self, chosen: Take | None) -> None:
        self._takes = self._document.takes
        names = [*map(self._document.name, self._takes), *["None"] * self._optional]
        if names != [self.itemText(index) for index in range(self.count())]:
            self.clear()
            self.addItems(names)
        self.setCurrentIndex(self._takes.index(chosen) if chosen in self._takes else len(names) - 1)

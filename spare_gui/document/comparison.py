"""The takes that stand side by side."""

from collections.abc import Sequence

from PySide6.QtCore import QObject, Signal

from spare_engine.edits.take import Take
from spare_engine.project.snapshot import SLOTS
from spare_gui.document.document import Document


class Comparison(QObject):
    """Four slots, each with its colour. A new take goes to a free slot, or else to the last."""

    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.slots: list[Take | None] = [None] * SLOTS
        self._document = document
        self._seen: tuple[Take, ...] = ()
        document.changed.connect(self._follow)

    @property
    def takes(self) -> list[Take]:
        return [take for take in self.slots if take]

    def show(self, takes: Sequence[Take | None]) -> None:
        present = [take for take in dict.fromkeys(takes) if take in self._document.takes]
        self.slots = [*present, *[None] * SLOTS][:SLOTS]
        self.changed.emit()

    def put(self, slot: int, take: Take | None) -> None:
        """A take that is in another slot already changes places."""
        if take and take in self.slots:
            self.slots[self.slots.index(take)] = self.slots[slot]
        self.slots[slot] = take
        self.changed.emit()

    def _follow(self) -> None:
        takes = self._document.takes if self._document.ready else ()
        if takes != self._seen:
            present, seen = {take.key: take for take in takes}, {take.key for take in self._seen}
            self.slots = [present.get(take.key) if take else None for take in self.slots]
            for take in takes:
                if take.key not in seen:
                    self.slots[self.slots.index(None) if None in self.slots else -1] = take
            self._seen = takes
            self.changed.emit()

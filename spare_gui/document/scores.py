"""Each take's distance from the clean original, where there is one."""

import math
from weakref import WeakKeyDictionary

from PySide6.QtCore import QObject, Signal

from spare_engine.study.metrics import sdr
from spare_gui.document.document import Document
from spare_gui.document.take import Take
from spare_gui.jobs import Lane


class Scores(QObject):
    """Measures takes in the background as they appear."""

    changed = Signal()

    def __init__(self, document: Document, lane: Lane) -> None:
        super().__init__()
        self._document, self._lane = document, lane
        self._original: Take | None = None
        self._known: WeakKeyDictionary[Take, float] = WeakKeyDictionary()
        document.changed.connect(self._measure_next)

    def sdr(self, take: Take) -> float | None:
        value = self._known.get(take, math.nan)
        return value if math.isfinite(value) else None

    def gain(self, take: Take) -> float | None:
        """A restored take's SDR over that of the damaged take that it comes from, in dB."""
        after, before = self.sdr(take), self.sdr(take.damaged)
        return None if after is None or before is None or not take.steps else after - before

    def _measure_next(self) -> None:
        original = self._document.original
        if original is not self._original:
            self._original = original
            self._known.clear()
            self._lane.drop()
            self.changed.emit()
        wanted = (one for take in self._document.takes for one in (take.damaged, take))
        take = next((one for one in wanted if one not in self._known and one is not original), None)
        if original is None or take is None or self._lane.job:
            return

        def record(value: float) -> None:
            self._known[take] = value
            self.changed.emit()
            self._measure_next()

        self._lane.submit(lambda monitor: sdr(original.audio, take.audio, monitor), record)

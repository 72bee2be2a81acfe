"""Each take's distance from the clean original, where there is one."""

import math
from collections.abc import Callable
from weakref import WeakKeyDictionary

from PySide6.QtCore import QObject, Signal

from spare_engine.edits.take import Take
from spare_engine.errors import InputError
from spare_engine.monitor import Monitor
from spare_engine.study.metrics import sdr
from spare_engine.study.peaq.measurement import peaq
from spare_gui.document.document import Document
from spare_gui.jobs import JobQueue, in_background

_Measure = Callable[[Take, Take, Monitor], float]


def _sdr(original: Take, take: Take, monitor: Monitor) -> float:
    return sdr(original.audio, take.audio, monitor)


def _peaq(original: Take, take: Take, monitor: Monitor) -> float:
    try:
        return peaq(original.audio, take.audio, original.format.rate, monitor)
    except InputError:  # Too short or too quiet to grade.
        return math.nan


class Scores(QObject):
    """Measures takes in the background as they appear."""

    changed = Signal()

    def __init__(self, document: Document, queue: JobQueue) -> None:
        super().__init__()
        self._document, self._queue = document, queue
        self._original: Take | None = None
        self._known: dict[_Measure, WeakKeyDictionary[Take, float]] = {
            measure: WeakKeyDictionary() for measure in (_sdr, _peaq)
        }
        self._running: _Measure | None = None
        document.changed.connect(self._measure_next)

    def sdr(self, take: Take) -> float | None:
        return self._value(_sdr, take)

    def peaq(self, take: Take) -> float | None:
        return self._value(_peaq, take)

    def gain(self, take: Take) -> float | None:
        """A restored take's SDR over that of the damaged take that it comes from, in dB."""
        after, before = self.sdr(take), self.sdr(take.recording)
        return None if after is None or before is None or not take.source else after - before

    def _value(self, measure: _Measure, take: Take) -> float | None:
        value = self._known[measure].get(take, math.nan)
        return value if math.isfinite(value) else None

    def _measure_next(self) -> None:
        original = self._document.original
        if original is not self._original:
            self._original = original
            for known in self._known.values():
                known.clear()
            self._queue.drop()
            self.changed.emit()
        takes = self._document.takes
        wanted = [(_sdr, one) for take in takes for one in (take.recording, take)]
        wanted += [(_peaq, take) for take in takes]
        due = [(how, one) for how, one in wanted if one not in self._known[how]]
        due = [(how, one) for how, one in due if one is not original]
        if original is None or not due:
            return
        measure, take = due[0]
        if self._queue.job and not (measure is _sdr and self._running is _peaq):
            return
        self._queue.drop()  # An hour's PEAQ takes minutes, and a new take's gain must not wait.
        self._running = measure

        def record(value: float) -> None:
            self._known[measure][take] = value
            self.changed.emit()
            self._measure_next()

        self._queue.submit(in_background(lambda monitor: measure(original, take, monitor)), record)

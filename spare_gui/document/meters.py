"""Peak, true peak and loudness of the take that is heard, or of the selection in it."""

from functools import partial
from weakref import WeakKeyDictionary

from PySide6.QtCore import QObject, Signal

from spare_engine.audio import Cropped
from spare_engine.edits.loudness import readings_of
from spare_engine.edits.take import Take
from spare_engine.metering import Readings, measure
from spare_gui.document.document import Document
from spare_gui.document.timeline import Timeline
from spare_gui.jobs import JobQueue, in_background

_Part = tuple[range, object]  # And, for what was removed, the key of the edit or else "all".


class Meters(QObject):
    """`readings` are `None` while a job measures."""

    changed = Signal()

    def __init__(self, document: Document, timeline: Timeline, queue: JobQueue) -> None:
        super().__init__()
        self.readings: Readings | None = None
        self._document, self._timeline, self._queue = document, timeline, queue
        self._known: WeakKeyDictionary[Take, dict[_Part, Readings]] = WeakKeyDictionary()
        self._asked: tuple[dict[_Part, Readings], _Part] | None = None
        document.changed.connect(self._follow)
        timeline.selected.connect(self._follow)

    def of_all(self, take: Take) -> Readings | None:
        return self._known.get(take, {}).get((range(take.length), None))

    def _follow(self) -> None:
        document = self._document
        take = document.current if document.ready else None
        if take is None:
            self._queue.drop()
            self._asked = None
            self._show(None)
            return
        usual = take.span if take is document.preview else None
        span = self._timeline.selection or usual or range(take.length)
        span = range(take.length)[span.start : span.stop] or range(take.length)
        known, edit = self._known.setdefault(take, {}), document.removed_by
        part = (span, (edit.key if edit else "all") if document.removed else None)
        if self._asked and self._asked[0] is known and self._asked[1] == part:
            return
        self._asked = (known, part)
        self._queue.drop()
        self._show(known.get(part))
        if part not in known:
            how = (take.format.rate, take.format.speakers)
            work = partial(measure, Cropped(document.removed or take.audio, span), *how)
            if part == (range(take.length), None):
                work = partial(readings_of, take.audio, *how)
            self._queue.submit(
                in_background(work),
                lambda readings: self._show(known.setdefault(part, readings)),
            )

    def _show(self, readings: Readings | None) -> None:
        self.readings = readings
        self.changed.emit()

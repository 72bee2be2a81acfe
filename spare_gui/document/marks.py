"""What counts as clipped with the options that the panel has at present."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from spare_engine.edits.take import Take
from spare_engine.methods.settings import Settings
from spare_engine.monitor import Monitor
from spare_engine.options import per_channel
from spare_engine.steps.clipping.detection import completed, counted, detect_clipping
from spare_engine.steps.clipping.options import Declip
from spare_engine.steps.clipping.overloads import Clipping
from spare_gui.document.clipped_runs import Marked, clipping_of, marked
from spare_gui.document.document import Document
from spare_gui.document.plan import Plan
from spare_gui.jobs import JobQueue, in_background


class Marks(QObject):
    """The `clipping` of the `take` to declip. Both are `None` while that card is at rest.

    `count` is that clipping with its number of samples, or `None` while a job counts them.
    In a long recording the detector marks a sample of the blocks first, and then the rest.
    """

    moved = Signal()
    counted = Signal()

    def __init__(self, document: Document, plan: Plan, queue: JobQueue) -> None:
        super().__init__()
        self.take: Take | None = None
        self.clipping: Clipping | None = None
        self.count: Clipping | None = None
        self._document, self._plan, self._queue = document, plan, queue
        self._asked: object = None
        self._marked: dict[Take, Marked] = {}
        plan.changed.connect(self._follow)
        document.changed.connect(self._forget)

    def on(self, take: Take) -> Marked:
        """`take` as it is to be drawn. A result keeps the marks of what was repaired in it."""
        if take not in self._marked:
            planned = take in (self.take, self._document.preview) and take.recording is self.take
            self._marked[take] = marked(take, self.clipping if planned else None)
        return self._marked[take]

    def _follow(self) -> None:
        source = self._plan.source
        take = source if self._plan.in_view("declip") else None
        given = self._plan.options["declip"].altered.items()
        step = Declip(**{name: value for name, value in given if name not in Settings.declared()})
        if take and step.levels and len(step.levels) not in (1, take.format.channels):
            step = replace(step, levels=None)  # They are for another layout, as Restore will say.
        if (take, step) == self._asked:
            return
        self._queue.drop()
        if take is not self.take or not step.overrides_detection:
            self.clipping = clipping_of(take) if take else None
        self._asked, self.take, self.count = (take, step), take, None
        if take and step.overrides_detection:
            self._ask(partial(detect_clipping, take.audio, take.format.rate, step))
        elif take and step.levels:
            levels = per_channel("levels", step.levels, take.format.channels)
            self.clipping = clipping_of(take).with_levels(levels)
            self._ask(partial(counted, take.audio, self.clipping))
        elif take:
            self.count = clipping_of(take)
            self._complete()
        self._marked = {}
        self.moved.emit()

    def _ask(self, work: Callable[[Monitor], Clipping]) -> None:
        self._queue.submit(in_background(work), self._note)

    def _complete(self) -> None:
        if self.take and self.count and not self.count.whole:
            self._ask(partial(completed, self.take.audio, self.take.format.rate, self.count))

    def _forget(self) -> None:
        present = (*self._document.takes, self._document.preview)
        self._marked = {take: one for take, one in self._marked.items() if take in present}

    def _note(self, count: Clipping) -> None:
        moved, self.clipping, self.count = count != self.clipping, count, count
        if moved:
            self._marked = {}
            self.moved.emit()
        self.counted.emit()
        self._complete()

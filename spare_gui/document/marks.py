"""What counts as clipped with the options that the panel has at present."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from spare_engine.methods.settings import Settings
from spare_engine.monitor import Monitor
from spare_engine.options import per_channel
from spare_engine.steps.clipping.detection import completed, counted, detect_clipping
from spare_engine.steps.clipping.options import Declip
from spare_engine.steps.clipping.overloads import Clipping
from spare_gui.document.document import Document
from spare_gui.document.plan import Plan
from spare_gui.document.take import Take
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
        self._marked: dict[Take, Take] = {}
        plan.changed.connect(self._follow)
        document.changed.connect(self._mark)

    def on(self, take: Take) -> Take:
        """`take` as it is to be drawn. A result keeps the marks of what was repaired in it."""
        return self._marked.get(take, take)

    def _follow(self) -> None:
        source = self._plan.source
        take = source.clipped_source if source and self._plan.in_view("declip") else None
        given = self._plan.options["declip"].altered.items()
        step = Declip(**{name: value for name, value in given if name not in Settings.declared()})
        if take and step.levels and len(step.levels) not in (1, take.format.channels):
            step = replace(step, levels=None)  # They are for another layout, as Restore will say.
        if (take, step) == self._asked:
            return
        self._queue.drop()
        if take is not self.take or not step.overrides_detection:
            self.clipping = take.clipping if take else None
        self._asked, self.take, self.count = (take, step), take, None
        if take and step.overrides_detection:
            self._ask(partial(detect_clipping, take.audio, take.format.rate, step))
        elif take and step.levels:
            levels = per_channel("levels", step.levels, take.format.channels)
            self.clipping = take.clipping.with_levels(levels)
            self._ask(partial(counted, take.audio, self.clipping))
        elif take:
            self.count = take.clipping
            self._complete()
        self._mark()
        self.moved.emit()

    def _ask(self, work: Callable[[Monitor], Clipping]) -> None:
        self._queue.submit(in_background(work), self._note)

    def _complete(self) -> None:
        if self.take and self.count and not self.count.whole:
            self._ask(partial(completed, self.take.audio, self.take.format.rate, self.count))

    def _mark(self) -> None:
        take, clipping = self.take, self.clipping
        self._marked = {
            one: one.marked(clipping)
            for one in (take, self._document.preview)
            if one and clipping and one.clipped_source is take and one.clipping != clipping
        }

    def _note(self, count: Clipping) -> None:
        moved, self.clipping, self.count = count != self.clipping, count, count
        if moved:
            self._mark()
            self.moved.emit()
        self.counted.emit()
        self._complete()

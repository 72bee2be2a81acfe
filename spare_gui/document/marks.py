"""What counts as clipped at the levels that the panel has at present."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from spare_engine.diagnosis.clipping import counted
from spare_engine.overloads import Clipping
from spare_gui.document.document import Document
from spare_gui.document.making import clipping_at
from spare_gui.document.plan import Plan
from spare_gui.document.take import Take
from spare_gui.jobs import Lane, in_background


class Marks(QObject):
    """The `clipping` of the `take` that would be declipped. Both are `None` for another task.

    `count` is that clipping with its number of samples, or `None` while a job counts them.
    """

    moved = Signal()
    counted = Signal()

    def __init__(self, document: Document, plan: Plan, lane: Lane) -> None:
        super().__init__()
        self.take: Take | None = None
        self.clipping: Clipping | None = None
        self.count: Clipping | None = None
        self._document, self._plan, self._lane = document, plan, lane
        self._asked: object = None
        self._marked: dict[Take, Take] = {}
        plan.changed.connect(self._follow)
        document.changed.connect(self._mark)

    def on(self, take: Take) -> Take:
        """`take` as it is to be drawn. A result keeps the marks of what was repaired in it."""
        return self._marked.get(take, take)

    def _follow(self) -> None:
        source, settings = self._plan.source, self._plan.settings()
        take = source.clipped_source if source and settings.task == "declip" else None
        levels = settings.levels
        if take and levels and len(levels) not in (1, take.format.channels):
            levels = None  # They are for another layout, as Restore will say.
        if (take, levels) == self._asked:
            return
        self._asked, self.take = (take, levels), take
        self._lane.drop()
        self.clipping = self.count = clipping_at(take, levels) if take else None
        if take and self.clipping and self.clipping is not take.clipping:
            self.count = None
            work = partial(counted, take.audio, self.clipping)
            self._lane.submit(in_background(work), self._note)
        self._mark()
        self.moved.emit()

    def _mark(self) -> None:
        take, clipping = self.take, self.clipping
        self._marked = {
            one: replace(one, clipping=clipping)
            for one in (take, self._document.preview)
            if one and clipping and one.clipped_source is take and one.clipping != clipping
        }

    def _note(self, count: Clipping) -> None:
        self.count = count
        self.counted.emit()

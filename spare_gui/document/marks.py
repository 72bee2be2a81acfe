"""What counts as clipped at the levels that the panel has at present."""

from functools import partial

from PySide6.QtCore import QObject, Signal

from spare_engine.damage.clipping.finding import counted
from spare_engine.damage.clipping.overloads import Clipping
from spare_engine.options import per_channel
from spare_gui.document.document import Document
from spare_gui.document.plan import Plan
from spare_gui.document.take import Take
from spare_gui.jobs import Lane, in_background


class Marks(QObject):
    """The `clipping` of the `take` to declip. Both are `None` while that card is at rest.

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
        source = self._plan.source
        take = source.clipped_source if source and self._plan.in_view("declip") else None
        levels = self._plan.options["declip"].values["levels"]
        if take and levels and len(levels) not in (1, take.format.channels):
            levels = None  # They are for another layout, as Restore will say.
        if (take, levels) == self._asked:
            return
        self._asked, self.take = (take, levels), take
        self._lane.drop()
        self.clipping = self.count = take.clipping if take else None
        if take and levels:
            levels = per_channel("levels", levels, take.format.channels)
            self.clipping, self.count = take.clipping.with_levels(levels), None
            work = partial(counted, take.audio, self.clipping)
            self._lane.submit(in_background(work), self._note)
        self._mark()
        self.moved.emit()

    def _mark(self) -> None:
        take, clipping = self.take, self.clipping
        self._marked = {
            one: one.marked(clipping)
            for one in (take, self._document.preview)
            if one and clipping and one.clipped_source is take and one.clipping != clipping
        }

    def _note(self, count: Clipping) -> None:
        self.count = count
        self.counted.emit()

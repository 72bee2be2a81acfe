"""Where the findings are: their marks in the overview, and the way to them."""

from collections.abc import Iterable, Mapping
from functools import partial

import numpy as np
from PySide6.QtCore import QObject, QRectF
from PySide6.QtGui import QPainter

from spare_engine.audio import runs_in
from spare_engine.region import Region, Regions, joined, touched
from spare_engine.steps.finding import Verdict
from spare_engine.steps.kinds import KINDS
from spare_gui.look.theme import faded
from spare_gui.repairs.card import Card
from spare_gui.views.time_plot import TimePlot
from spare_gui.workspace import Workspace

_BAR_PIXELS = 3
_OPACITY = {Verdict.SURE: 1.0, Verdict.POSSIBLE: 0.45}
_TINT = 0.25  # Of that, over the whole height.
_LEAST_VIEW_SECONDS = 2


class Places(QObject):
    """Each kind has a bar of its own. A finding in a small part of the recording also tints it."""

    def __init__(self, workspace: Workspace, overview: TimePlot, cards: Mapping[str, Card]) -> None:
        super().__init__(overview)
        self._workspace, self._plan, self._timeline = workspace, workspace.plan, workspace.timeline
        self._overview, self._cards = overview, cards
        self._asked: object = None
        self._marks: list[tuple[str, Verdict, Regions]] = []
        self._columns: dict[int, list[list[list[int]]]] = {}  # Each mark's runs, by the width.
        overview.layers.insert(0, self._paint)
        for task, card in cards.items():
            card.place.clicked.connect(partial(self._visit, task))
        for name, forward in (("previous_finding", False), ("next_finding", True)):
            workspace.actions[name].triggered.connect(partial(self._step, forward))
        self._plan.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        source, selected = self._plan.source, self._plan.judged
        if (source, selected) == self._asked:
            return
        self._asked, self._marks, self._columns = (source, selected), [], {}
        for task, kind in KINDS.items() if source else ():
            assert source
            found = source.found[task] if self._plan.selection else self._plan.found(task)
            if verdict := kind.verdict(found):
                where = kind.where(found, source.audio.shape)
                self._marks.append((task, verdict, where))
            if self._plan.selection and self._plan.is_local(task):
                self._marks.append((task, self._plan.verdict(task), self._plan.where(task)))
        self._workspace.actions.enable(self._spans(KINDS), "previous_finding", "next_finding")
        self._overview.viewport().update()

    def _spans(self, tasks: Iterable[str]) -> list[range]:
        """What lies within a second is one place, and what is everywhere is none."""
        rate, spans = self._timeline.rate, set()
        for task, _, regions in self._marks:
            if task in tasks:
                spans |= {one.span for one in joined((Region(s, (0,)) for s, _ in regions), rate)}
        parts = (span for span in spans if len(span) < self._timeline.length)
        return sorted(parts, key=lambda span: (span.start, span.stop))

    def _visit(self, task: str) -> None:
        """Go to its next place, and after the last to the first."""
        spans = self._spans([task]) or [range(self._timeline.length)]
        selection = self._timeline.selection
        spans = [s for s in spans if selection and Region(s, ()).touches(selection)] or spans
        self._show(next((s for s in spans if s.start > self._timeline.playhead), spans[0]))

    def _step(self, forward: bool) -> None:
        here, spans = self._timeline.playhead, self._spans(KINDS)
        ahead = (
            [s for s in spans if s.start > here]
            if forward
            else [s for s in spans if s.start < here][::-1]
        )
        if ahead:
            self._show(ahead[0])
        else:
            side = "after" if forward else "before"
            self._timeline.point_at(None, f"No finding begins {side} the playhead.")

    def _show(self, span: range) -> None:
        timeline = self._timeline
        if (selection := timeline.selection) and Region(span, ()).touches(selection):
            span = range(max(span.start, selection.start), min(span.stop, selection.stop))
        timeline.seek(span.start)
        width = max(1.5 * len(span), _LEAST_VIEW_SECONDS * timeline.rate)
        timeline.centre_on((span.start + span.stop) / 2, width)

    def _paint(self, painter: QPainter, area: QRectF) -> None:
        width, theme = max(int(area.width()), 1), self._workspace.theme
        if width not in self._columns:
            edges = np.linspace(0, self._timeline.length, width + 1)
            runs = [runs_in(touched(regions, edges)).tolist() for _, _, regions in self._marks]
            self._columns = {width: runs}
        lanes = list(dict.fromkeys(task for task, _, _ in self._marks))
        for (task, verdict, _), own in zip(self._marks, self._columns[width], strict=True):
            colour, opacity = getattr(theme, self._cards[task].colour), _OPACITY.get(verdict, 0)
            top = area.bottom() - 1 - _BAR_PIXELS * (1 + lanes.index(task))
            small = sum(stop - start for start, stop in own) < width / 2
            for start, stop in own:
                left, wide = area.left() + start, max(stop - start, _BAR_PIXELS)
                if small:
                    band = QRectF(left, area.top(), wide, area.height())
                    painter.fillRect(band, faded(colour, _TINT * opacity))
                painter.fillRect(QRectF(left, top, wide, _BAR_PIXELS), faded(colour, opacity))

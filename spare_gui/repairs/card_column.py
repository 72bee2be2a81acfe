"""The cards in their order: what was found, what is possible, and the rest folded away."""

from collections.abc import Mapping

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtWidgets import QFrame, QScrollArea, QToolButton, QVBoxLayout, QWidget

from spare_engine.steps.finding import Verdict
from spare_gui.document.plan import Plan
from spare_gui.look.scales import SMALL
from spare_gui.repairs.card import Card
from spare_gui.text import tooltip


class CardColumn(QScrollArea):
    """A card that is ticked or open is never folded away. Where all else fails, it scrolls."""

    def __init__(self, plan: Plan, cards: Mapping[str, Card]) -> None:
        super().__init__(widgetResizable=True)
        self._plan, self._cards = plan, cards
        self._order: list[QWidget] = []
        self._opened: str | None = None
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.rest = QToolButton()
        self.rest.setCheckable(True)
        self.rest.setProperty("disclosure", True)
        self.rest.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.rest.setToolTip(tooltip("Show or hide the repairs whose damage was not found."))
        self.rest.toggled.connect(self.arrange)
        self._content = _Content()
        self._column = QVBoxLayout(self._content)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(SMALL)
        for widget in (*cards.values(), self.rest):
            self._column.addWidget(widget)
        self._column.addStretch()
        self.setWidget(self._content)
        self.verticalScrollBar().rangeChanged.connect(self._reveal)

    @property
    def filled(self) -> bool:
        """Whether a card has a use for spare height."""
        return any(card.stretches for card in self._cards.values())

    def sizeHint(self) -> QSize:
        return self._content.sizeHint()

    def minimumSizeHint(self) -> QSize:
        return QSize(self._content.minimumSizeHint().width(), 0)

    def viewportEvent(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.LayoutRequest:
            self.updateGeometry()
        return super().viewportEvent(event)

    def arrange(self) -> None:
        plan, cards = self._plan, self._cards
        ranked = sorted(cards, key=lambda task: -self._verdict(task))
        rest = [task for task in ranked if not self._verdict(task)]
        foldable = [task for task in rest if not plan.in_view(task)] * (len(rest) < len(cards))
        for task, card in cards.items():
            wanted = self.rest.isChecked() or task not in foldable
            card.setVisible(task == plan.opened if plan.edit else wanted)
        unfolded = self.rest.isChecked()
        self.rest.setVisible(bool(foldable) and not plan.edit)
        self.rest.setText("Nothing found" + f": {len(foldable)} more" * (not unfolded))
        self.rest.setArrowType(Qt.ArrowType.DownArrow if unfolded else Qt.ArrowType.RightArrow)
        order: list[QWidget] = [cards[task] for task in ranked]
        order.insert(len(ranked) - len(rest), self.rest)
        if order != self._order:
            self._order = order
            for place, widget in enumerate(order):
                self._column.removeWidget(widget)
                self._column.insertWidget(place, widget)
        for card in cards.values():
            self._column.setStretchFactor(card, int(card.stretches))
        self._column.setStretch(self._column.count() - 1, int(not self.filled))
        if plan.opened != self._opened:
            self._opened = plan.opened
            self._reveal()

    def _verdict(self, task: str) -> Verdict:
        """The recording's counts too, so that the cards do not jump with each selection."""
        source = self._plan.source
        return max(source.verdict(task), self._plan.verdict(task)) if source else Verdict.NONE

    def _reveal(self) -> None:
        if card := self._cards.get(self._opened or ""):
            self.ensureWidgetVisible(card, 0, 0)


class _Content(QWidget):
    """A scroll area gives wrapped text the height that it prefers. This asks only for its need."""

    def heightForWidth(self, width: int) -> int:
        layout = self.layout()
        return layout.minimumHeightForWidth(width) if layout else -1

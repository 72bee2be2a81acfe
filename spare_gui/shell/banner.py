"""A message that lies over the views. It interrupts neither work nor listening, and moves none."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, QPoint, QRect, Qt, QTimer, SignalInstance
from PySide6.QtWidgets import QFrame, QHBoxLayout, QSizePolicy, QToolButton, QWidget

from spare_gui.controls import button
from spare_gui.look.scales import GAP, SMALL
from spare_gui.text import plain_label
from spare_gui.views.figure import AXIS_WIDTH, Figure

_WIDTH_LETTERS = (64, 110)


class Banner(QFrame):
    """It floats in `parent`, on the first large plot of `views`, where it hides no control.

    Without a plot, it lies along their foot.
    """

    def __init__(self, message: SignalInstance, parent: QWidget, views: QWidget) -> None:
        super().__init__(parent)
        self.setObjectName("banner")
        self.setProperty("floating", True)
        self._ground, self._views = parent, views
        self.label = plain_label(wrap=True)
        self.label.setAccessibleName("Message")
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.dismiss = QToolButton()
        self.dismiss.setText("Dismiss")
        self.dismiss.setProperty("outlined", True)
        self.dismiss.clicked.connect(lambda: self._show("", False))
        self._remedy: Callable[[], object] = self.hide
        self.remedy = button("", "", lambda: self._remedy())  # noqa: PLW0108
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(GAP, SMALL, SMALL, SMALL)
        self._row.addWidget(self.label, 1)
        self._row.addWidget(self.remedy)
        self._row.addWidget(self.dismiss)
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._place)
        views.installEventFilter(self)
        message.connect(self._show)
        self.hide()

    def offer(self, text: str, verb: str, remedy: Callable[[], object]) -> None:
        self._show(text, False)
        self._remedy = remedy
        self.remedy.setText(verb)
        self.remedy.setMinimumWidth(self.remedy.sizeHint().width())
        self.remedy.show()
        self._place()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kinds = QEvent.Type
        if event.type() in (kinds.Resize, kinds.Move, kinds.LayoutRequest, kinds.Show, kinds.Hide):
            self._soon.start()
        return False

    def _show(self, text: str, problem: bool) -> None:
        self._remedy = self.hide
        self.remedy.hide()
        self.label.setText(text)
        self.setProperty("problem", problem)
        self.style().unpolish(self)
        self.style().polish(self)
        self.setVisible(bool(text))
        self._place()

    def _place(self) -> None:
        if self.isHidden():
            return
        whole, metrics = self._ground.rect().adjusted(GAP, GAP, -GAP, -GAP), self.fontMetrics()
        plots = [
            QRect(plot.mapTo(self._ground, QPoint(AXIS_WIDTH, 0)), plot.area.size().toSize())
            for plot in self._views.findChildren(Figure)
            if plot.isVisible() and plot.height() > 6 * metrics.height()
        ]
        if self._views.isVisible():
            foot = self._views.mapTo(self._ground, QPoint(0, self._views.height())).y()
            whole.setBottom(min(whole.bottom(), foot - GAP))
        room = min(plots, key=lambda one: (one.top(), one.left()), default=whole)
        least, most = (count * metrics.horizontalAdvance("n") for count in _WIDTH_LETTERS)
        width = min(max(room.width() - 2 * GAP, least), most, whole.width())
        left = room.center().x() - width // 2 if room.width() > width else room.left()
        self._row.invalidate()
        margins = self._row.contentsMargins()
        buttons = [one for one in (self.remedy, self.dismiss) if not one.isHidden()]
        taken = sum(one.sizeHint().width() + self._row.spacing() for one in buttons)
        text = self.label.heightForWidth(width - taken - 3 * GAP)
        height = max(text + margins.top() + margins.bottom() + 2, self.minimumSizeHint().height())
        # A plot's first line has its caption.
        top = room.top() + metrics.height() + GAP if plots else whole.bottom() - height
        self.setGeometry(
            min(left, whole.right() - width), min(top, whole.bottom() - height), width, height
        )
        self.raise_()

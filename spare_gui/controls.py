"""Small widgets that views and panels share."""

from collections.abc import Callable, Container, Iterable

from PySide6.QtCore import QEvent, QSignalBlocker, QSize, Qt
from PySide6.QtGui import QAction, QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QDoubleSpinBox,
    QFrame,
    QHBoxLayout,
    QHeaderView,
    QLabel,
    QPushButton,
    QScrollArea,
    QSlider,
    QToolButton,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from spare_gui.look.scales import SMALL
from spare_gui.text import tooltip

_TABLE_HEIGHT = 104
_SLIDER_KEYS = {
    *(Qt.Key.Key_Left, Qt.Key.Key_Right, Qt.Key.Key_Home, Qt.Key.Key_End),
    *(Qt.Key.Key_PageUp, Qt.Key.Key_PageDown),
}


def tool_button(action: QAction, *, text: bool = False) -> QToolButton:
    """The action's icon, with its `text` if wanted. An action with no icon shows its text."""
    button = QToolButton()
    button.setDefaultAction(action)
    button.setAccessibleName(action.iconText())
    button.setIconSize(QSize(18, 18))
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    button.setProperty("outlined", action.isCheckable())
    if text:
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    return button


class ActionButton(QPushButton):
    """A push button that stands for an action."""

    def __init__(self, action: QAction, *, primary: bool = False) -> None:
        super().__init__(action.iconText())
        self._action = action
        self.setObjectName("primary" if primary else "")
        self.setToolTip(action.toolTip())
        self.setCheckable(action.isCheckable())
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.clicked.connect(action.trigger)
        action.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        self.setEnabled(self._action.isEnabled())
        self.setChecked(self._action.isChecked())


class ElidedLabel(QLabel):
    """One line of plain text that ends in … where it lacks room, and so never widens the window."""

    def __init__(self) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)

    def minimumSizeHint(self) -> QSize:
        return QSize(0, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        box = self.contentsRect()
        text = self.fontMetrics().elidedText(
            self.text(), Qt.TextElideMode.ElideRight, box.width() + 1
        )
        with QPainter(self) as painter:
            painter.drawText(box, self.alignment(), text)


class NumberBox(QDoubleSpinBox):
    """A number that changes when it is complete. It leaves Space and letters to the window."""

    def __init__(
        self, name: str, unit: str, limits: tuple[float, float], decimals: int = 0
    ) -> None:
        super().__init__(suffix=f" {unit}".rstrip(), decimals=decimals)
        self.setAccessibleName(name)
        self.setRange(*limits)
        self.setKeyboardTracking(False)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and (event.text() == " " or event.text().isalpha()):
            event.ignore()
            return False
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        super().keyPressEvent(event)
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.clearFocus()  # The digits switch takes again.


class Slider(QSlider):
    """It keeps the keys that would otherwise move the playhead."""

    def event(self, event: QEvent) -> bool:
        return claims(event, _SLIDER_KEYS) or super().event(event)


def claims(event: QEvent, keys: Container[Qt.Key]) -> bool:
    """Whether `event` offers one of the `keys` to the window's shortcuts. If so, it is kept."""
    offered = event.type() == QEvent.Type.ShortcutOverride
    if offered and isinstance(event, QKeyEvent) and event.key() in keys:
        event.accept()
        return True
    return False


def button(text: str, tip: str, slot: Callable[[], object]) -> QPushButton:
    result = QPushButton(text)
    result.setToolTip(tooltip(tip))
    result.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    result.setMinimumWidth(result.fontMetrics().horizontalAdvance(text) + 20)
    result.clicked.connect(lambda: slot())  # noqa: PLW0108  Without Qt's argument.
    return result


def auto_button(tip: str) -> QToolButton:
    """It is lit while a setting is left to SPARE."""
    result = QToolButton()
    result.setText("Auto")
    result.setCheckable(True)
    result.setProperty("outlined", True)
    result.setToolTip(tooltip(tip))
    return result


def row_of(*widgets: QWidget) -> QHBoxLayout:
    row = QHBoxLayout()
    row.setContentsMargins(0, 0, 0, 0)
    row.setSpacing(SMALL)
    for widget in widgets:
        row.addWidget(widget)
    return row


def scrolling(content: QWidget) -> QScrollArea:
    """`content`, with a vertical scroll bar where the window is too low for it."""
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(content)
    area.setMinimumWidth(
        content.minimumSizeHint().width() + area.verticalScrollBar().sizeHint().width()
    )
    return area


def heading(text: str) -> QLabel:
    label = QLabel(text)
    label.setProperty("heading", True)
    return label


class TickTable(QTreeWidget):
    """A low table with a tick in each row. What the program sets sends no signal."""

    def __init__(self, name: str, columns: list[str], tip: str) -> None:
        super().__init__()
        self.setRootIsDecorated(False)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setMinimumHeight(_TABLE_HEIGHT)
        self.setAccessibleName(name)
        self.setToolTip(tooltip(tip))
        self.setHeaderLabels(columns)
        self.header().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)

    def sizeHint(self) -> QSize:
        return QSize(0, _TABLE_HEIGHT)

    def fill(self, rows: Iterable[list[str]]) -> None:
        with QSignalBlocker(self):
            self.clear()
            self.addTopLevelItems([QTreeWidgetItem(cells) for cells in rows])

    def set_ticks(self, ticks: Iterable[bool]) -> None:
        with QSignalBlocker(self):
            for row, ticked in enumerate(ticks):
                if item := self.topLevelItem(row):
                    state = Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked
                    item.setCheckState(0, state)

"""Which pattern won where, after a social run."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QLabel, QWidget

from spare_engine.edits.choices import Choices
from spare_engine.methods.solution import Choice
from spare_engine.region import clock
from spare_gui.drawing import patterns
from spare_gui.look.icons import swatch
from spare_gui.look.scales import HAIR
from spare_gui.look.theme import pattern_colours
from spare_gui.text import plain_label, tooltip
from spare_gui.views.figure import AXIS_WIDTH
from spare_gui.views.plot import Request
from spare_gui.views.time_plot import TimePlot
from spare_gui.workspace import Workspace


def current_choices(workspace: Workspace) -> Choices | None:
    take = workspace.document.current
    return take.choices if take else None


class ChoiceStrip(TimePlot):
    """A row for each channel. A click shows the entropies that decided the block."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Winning patterns")
        self.hide_axes(18)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setToolTip(tooltip("The pattern that each block chose. Click one to see why."))

    def request(self) -> Request | None:
        choices = current_choices(self.workspace)
        return (patterns.strip, choices, self.canvas(), self.workspace.theme) if choices else None

    def describe(self, frame: float, depth: float) -> str:
        choices, choice = current_choices(self.workspace), self._choice(frame, depth)
        return choices.names[choice.winner] if choices and choice else ""

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        dragged, position = self.timeline.dragged, event.position()
        super().mouseReleaseEvent(event)
        depth = (position.y() - self.area.top()) / self.area.height()
        choices = current_choices(self.workspace)
        choice = self._choice(self.frame_at(position.x()), depth)
        if choices and choice and dragged is None and event.button() == Qt.MouseButton.LeftButton:
            popup = EntropyPopup(self, choices.names, choice, self.timeline.rate)
            popup.move(
                (event.globalPosition() - QPointF(20, popup.sizeHint().height() + 14)).toPoint()
            )
            popup.show()

    def _choice(self, frame: float, depth: float) -> Choice | None:
        choices, channels = current_choices(self.workspace), self.channels
        channel = channels[min(max(int(depth * len(channels)), 0), len(channels) - 1)]
        pixel = max(round(self.timeline.width / self.area.width()), 1)
        return choices.at(channel, int(frame), pixel) if choices else None


class EntropyPopup(QFrame):
    def __init__(self, parent: QWidget, names: tuple[str, ...], choice: Choice, rate: int) -> None:
        super().__init__(parent, Qt.WindowType.Popup)
        self.setObjectName("card")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        grid = QGridLayout(self)
        grid.setVerticalSpacing(HAIR)
        grid.setColumnStretch(1, 1)
        start, stop = (clock(end / rate) for end in (choice.span.start, choice.span.stop))
        title = f"Entropy of the residual, {start} to {stop}.\nThe highest, most like noise, wins."
        grid.addWidget(plain_label(title, muted=True), 0, 0, 1, 3)
        rows = zip(choice.entropies, names, pattern_colours(names), strict=True)
        for row, (entropy, name, colour) in enumerate(sorted(rows, key=lambda r: -r[0]), 1):
            grid.addWidget(QLabel(pixmap=swatch(colour)), row, 0)
            for column, text in enumerate((name[:40], f"{entropy:.3f} bits"), 1):
                label = plain_label(text)
                label.setProperty("heading", row == 1)
                grid.addWidget(label, row, column)


class ChoiceKey(QWidget):
    """Each pattern's colour and share, the largest first."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.setAccessibleName("Shares of the patterns")
        self.setFixedHeight(self.fontMetrics().height() + 6)
        workspace.document.changed.connect(self.update)

    def entries(self) -> list[tuple[str, str]]:
        choices = current_choices(self._workspace)
        if choices is None:
            return []
        rows = zip(choices.shares, choices.names, pattern_colours(choices.names), strict=True)
        ranked = sorted(rows, key=lambda row: -row[0])
        return [
            (f"{name[:20]} {100 * share:.0f} %", colour) for share, name, colour in ranked if share
        ]

    def paintEvent(self, event: QPaintEvent) -> None:
        x, height = float(AXIS_WIDTH), self.height()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(self._workspace.theme.plot))
            if not self.entries():  # The strip stays while the other of A and B has choices.
                painter.setPen(QColor(self._workspace.theme.muted))
                place = QRectF(x, 0, self.width(), height)
                painter.drawText(
                    place, Qt.AlignmentFlag.AlignVCenter, "This take chose no patterns."
                )
            for text, colour in self.entries():
                width = self.fontMetrics().horizontalAdvance(text)
                if x + 14 + width > self.width():
                    break
                painter.fillRect(QRectF(x, (height - 10) / 2, 10, 10), QColor(colour))
                painter.drawText(
                    QRectF(x + 14, 0, width + 2, height), Qt.AlignmentFlag.AlignVCenter, text
                )
                x += width + 28

"""The editor of one pattern's cells."""

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen, QPixmap
from PySide6.QtWidgets import QWidget

from spare_engine.files.pattern_file import Grid
from spare_engine.framework.framing import Framing
from spare_gui.document.pattern_set import grid_of
from spare_gui.look.theme import Theme
from spare_gui.patterns.learner import Learner
from spare_gui.text import tooltip
from spare_gui.workspace import Workspace

Cell = tuple[int, int]

_MOVES = {
    Qt.Key.Key_Up: (-1, 0),
    Qt.Key.Key_Down: (1, 0),
    Qt.Key.Key_Left: (0, -1),
    Qt.Key.Key_Right: (0, 1),
}
_TOGGLES = (Qt.Key.Key_Space, Qt.Key.Key_Return, Qt.Key.Key_Enter)
_LEFT_MARGIN, _LARGEST_CELL = 70, 56


class PatternGrid(QWidget):
    """A click toggles a cell, and a drag paints on. So do Space and Shift+arrows.

    While a pattern is learned, it shows the search instead.
    """

    def __init__(self, workspace: Workspace, learner: Learner) -> None:
        super().__init__()
        self._learner = learner
        self._workspace, self._patterns = workspace, workspace.patterns
        self._cursor: Cell | None = None
        self._ink: int | None = None
        self.setAccessibleName("Pattern grid")
        self.setToolTip(tooltip("Click or drag to paint, or use the arrows with Space or Shift."))
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumSize(170, 120)
        for signal in (self._patterns.changed, workspace.plan.changed, workspace.document.changed):
            signal.connect(self.update)
        learner.changed.connect(self._follow_search)

    @property
    def grid(self) -> Grid:
        if search_progress := self._learner.search_progress:
            return tuple(map(tuple, search_progress.leader.astype(int).tolist()))
        return grid_of(
            self._patterns.current, self._workspace.plan.settings(method="social").content
        )

    @property
    def spacing(self) -> tuple[float, float]:
        """The milliseconds between columns and the hertz between rows, for the present settings."""
        settings, rate = (
            self._workspace.plan.settings(method="social"),
            self._workspace.timeline.rate,
        )
        framing = Framing(settings.frame_duration, rate)
        return 1000 * framing.hop / rate, rate / framing.length / settings.redundancy

    def cell_box(self, cell: Cell) -> QRectF:
        rows, columns = np.shape(self.grid)
        width, height = (
            self.width() - _LEFT_MARGIN - 24,
            self.height() - self.fontMetrics().height() - 16,
        )
        side = max(min(width // columns, height // rows, _LARGEST_CELL), 2)
        left, top = _LEFT_MARGIN + (width - side * columns) // 2, 7 + (height - side * rows) // 2
        return QRectF(left + cell[1] * side, top + cell[0] * side, side, side)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, grid, first = self._workspace.theme, self.grid, self.cell_box((0, 0))
        rows, columns, side = len(grid), len(grid[0]), first.width()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.plot))
            for (row, column), marked in np.ndenumerate(grid):
                box = first.translated(column * side, row * side).adjusted(0, 0, -1, -1)
                painter.fillRect(box, QColor(theme.accent if marked else theme.cell))
            self._paint_axes(painter, rows, columns)
            if search_progress := self._learner.search_progress:
                painter.setPen(QPen(QColor(theme.text), 2, j=Qt.PenJoinStyle.MiterJoin))
                for row, column in np.argwhere(search_progress.on_trial).tolist():
                    box = first.translated(column * side, row * side)
                    painter.drawRect(box.adjusted(2, 2, -3, -3))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if rows % 2 and columns % 2:
                painter.setPen(QPen(QColor(theme.plot), 1))
                painter.setBrush(QColor(theme.text))
                centre = self.cell_box((rows // 2, columns // 2)).center() - QPointF(0.5, 0.5)
                painter.drawEllipse(centre, max(side / 7, 2.5), max(side / 7, 2.5))
            if self.hasFocus() and self._cursor:
                painter.setPen(QPen(QColor(theme.text), 2))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawRect(self.cell_box(self._inside(self._cursor)))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        cell = self._cell_at(event.position())
        if event.button() == Qt.MouseButton.LeftButton and cell == self._inside(cell):
            self._ink = 1 - self.grid[cell[0]][cell[1]]
            self._paint([cell], self._ink, continuing=False)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._ink is not None and self._cursor:
            # A quick drag skips cells, so draw the line between its two places.
            end = self._inside(self._cell_at(event.position()))
            steps = int(np.abs(np.subtract(end, self._cursor)).max()) + 1
            line = np.rint(np.linspace(self._cursor, end, steps)).astype(int).tolist()
            self._paint([(row, column) for row, column in line], self._ink, continuing=True)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._ink = None

    def event(self, event: QEvent) -> bool:
        own = isinstance(event, QKeyEvent) and event.key() in (*_MOVES, *_TOGGLES)
        if own and event.type() == QEvent.Type.ShortcutOverride:  # They are the transport's too.
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        grid, key = self.grid, Qt.Key(event.key())
        row, column = self._inside(self._cursor or (len(grid) // 2, len(grid[0]) // 2))
        if key in _TOGGLES:
            self._paint([(row, column)], 1 - grid[row][column], continuing=False)
        elif key in _MOVES:
            self._cursor = self._inside((row + _MOVES[key][0], column + _MOVES[key][1]))
            if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
                self._paint([self._cursor], grid[row][column], continuing=False)
            self.update()
        else:
            super().keyPressEvent(event)

    def _follow_search(self) -> None:
        self.setEnabled(not self._learner.running)
        self.update()

    def _paint(self, cells: list[Cell], ink: int, *, continuing: bool) -> None:
        grid = np.array(self.grid)
        grid[tuple(zip(*cells, strict=True))] = ink
        self._cursor = cells[-1]
        self._patterns.draw("paint", grid, continuing=continuing)

    def _cell_at(self, position: QPointF) -> Cell:
        first = self.cell_box((0, 0))
        offset = position - first.topLeft()
        return int(offset.y() // first.height()), int(offset.x() // first.width())

    def _inside(self, cell: Cell) -> Cell:
        rows, columns = np.shape(self.grid)
        return min(max(cell[0], 0), rows - 1), min(max(cell[1], 0), columns - 1)

    def _paint_axes(self, painter: QPainter, rows: int, columns: int) -> None:
        (milliseconds, hertz), line = self.spacing, self.fontMetrics().height()
        side = self.cell_box((0, 0)).width()
        painter.setPen(QColor(self._workspace.theme.muted))
        right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        for row in range(rows):
            if not (higher := rows // 2 - row) % -(-(line + 4) // side):
                box = self.cell_box((row, 0))
                place = QRectF(
                    box.left() - _LEFT_MARGIN, box.center().y() - line, _LEFT_MARGIN - 6, 2 * line
                )
                painter.drawText(place, right, f"{higher * hertz:+.0f} Hz" if higher else "0 Hz")
        step, reach = -(-4 * line // side), columns // 2
        for column in range(columns):
            if not (later := column - reach) % step:
                box = self.cell_box((rows, column))
                place = QRectF(box.center().x() - 50, box.top() + 3, 100, line)
                text = f"{later * milliseconds:+.0f} ms" if later else "0 ms"
                if step > reach > 0:  # There is room for one label only.
                    text = f"±{reach * milliseconds:.0f} ms"
                painter.drawText(place, Qt.AlignmentFlag.AlignCenter, text)


def thumbnail(grid: Grid, colour: str, theme: Theme, size: QSize) -> QPixmap:
    pixmap = QPixmap(size * 2)
    pixmap.fill(Qt.GlobalColor.transparent)
    rows, columns = np.shape(grid)
    side = pixmap.width() / max(rows, columns)
    left, top = (pixmap.width() - columns * side) / 2, (pixmap.height() - rows * side) / 2
    with QPainter(pixmap) as painter:
        for (row, column), marked in np.ndenumerate(grid):
            box = QRectF(left + column * side, top + row * side, side, side)
            painter.fillRect(box, QColor(colour if marked else theme.cell))
    return pixmap

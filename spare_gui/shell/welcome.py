"""What the window shows until a recording is open."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import (
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from spare_engine.study.examples import EXAMPLES
from spare_gui.controls import ActionButton, ElidedLabel, heading, row_of
from spare_gui.look.icons import icon
from spare_gui.look.scales import DISPLAY, GAP, HAIR, SMALL, TITLE, WIDE, sized
from spare_gui.text import plain_label, tooltip
from spare_gui.workspace import Workspace

_RECENT_SHOWN = 4
_WIDTH_LETTERS = 140
_EXAMPLE_COLUMNS = 3


class _Tile(QPushButton):
    """A button with a line of explanation under its name."""

    def __init__(self, name: str, detail: str, slot: Callable[[], object]) -> None:
        super().__init__()
        self.setObjectName("tile")
        self.setAccessibleName(name)
        self.setToolTip(tooltip(detail))
        self.clicked.connect(lambda: slot())  # noqa: PLW0108  Without Qt's argument.
        layout = QVBoxLayout(self)
        layout.setContentsMargins(GAP, GAP, GAP, GAP)
        layout.setSpacing(HAIR)
        for text, role in ((name, "heading"), (detail, "muted")):
            label = ElidedLabel()
            label.setText(text)
            label.setProperty(role, True)
            layout.addWidget(label)

    def sizeHint(self) -> QSize:
        return QSize(0, 2 * (self.fontMetrics().height() + GAP + HAIR))


class _Door(QFrame):
    """One thing that SPARE is for, with the ways into it."""

    def __init__(self, name: str, detail: str, *ways: QPushButton) -> None:
        super().__init__()
        self.setObjectName("card")
        title = heading(name)
        title.setFont(sized(TITLE))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(WIDE, WIDE, WIDE, WIDE)
        layout.setSpacing(GAP)
        layout.addWidget(title)
        layout.addWidget(plain_label(detail, wrap=True, muted=True), 1, Qt.AlignmentFlag.AlignTop)
        layout.addLayout(row_of(*ways))
        ways[0].setObjectName("primary")
        for way in ways[1:]:
            way.setSizePolicy(way.sizePolicy().horizontalPolicy(), QSizePolicy.Policy.Minimum)


class Welcome(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, actions = workspace, workspace.actions
        self._logo = QLabel()
        self.open, self.batch, self.lesson, self._manual, self._study = (
            ActionButton(actions[name])
            for name in ("open", "batch", "lesson", "manual", "show_study")
        )
        self.open.setText("Open a recording…")
        self.batch.setText("Many files…")
        self.lesson.setText("Start the lesson")
        self._study.setText("Run a study")
        self.compare_example = QPushButton("On an example")
        self.compare_example.setToolTip(tooltip("Open an example, restored both ways."))
        self.compare_file = QPushButton("On your file…")
        self.compare_file.setToolTip(tooltip("Restore it both ways. A clean one is damaged first."))
        self.examples = {
            name: _Tile(name, example.summary, partial(workspace.example_wanted.emit, name))
            for name, example in EXAMPLES.items()
        }
        self.recent = [
            _Tile(path.name, str(path.parent), partial(workspace.file_wanted.emit, path))
            for path in workspace.preferences.recent[:_RECENT_SHOWN]
        ]
        self._lay_out()
        workspace.display.changed.connect(self._paint_logo)
        self._paint_logo()

    def _doors(self) -> list[_Door]:
        return [
            _Door(
                "Repair a recording",
                "Drop a sound file or a video here. SPARE finds clipping, clicks, hum, noise "
                "and more. One press mends them. Your file is never changed.",
                self.open,
                self.batch,
            ),
            _Door(
                "Compare plain with social",
                "Plain sparsity judges each coefficient alone, and social sparsity by its "
                "neighbours. Hear both, and see where each is nearer to the original.",
                self.compare_example,
                self.compare_file,
            ),
            _Door(
                "See how it works",
                "A quarter of an hour, step by step: the loop, the patterns, and when each kind "
                "of sparsity wins.",
                self.lesson,
                self._manual,
            ),
        ]

    def _lay_out(self) -> None:
        title = heading("SPARE")
        title.setFont(sized(DISPLAY))
        top = row_of(self._logo, title, self._study)
        top.setSpacing(WIDE)
        top.insertStretch(2)
        doors = row_of(*self._doors())
        doors.setSpacing(WIDE)
        for place in range(doors.count()):
            doors.setStretch(place, 1)
        tiles = QGridLayout()
        tiles.setHorizontalSpacing(GAP)
        tiles.setVerticalSpacing(SMALL)
        tiles.addWidget(heading("Examples"), 0, 0)
        for place, tile in enumerate(self.examples.values(), _EXAMPLE_COLUMNS):
            row, column = divmod(place, _EXAMPLE_COLUMNS)
            last = place == len(self.examples) + _EXAMPLE_COLUMNS - 1  # It fills its row.
            tiles.addWidget(tile, row, column, 1, _EXAMPLE_COLUMNS - column if last else 1)
        if self.recent:
            tiles.addWidget(heading("Recent"), 0, _EXAMPLE_COLUMNS + 1)
            tiles.setColumnMinimumWidth(_EXAMPLE_COLUMNS, WIDE)
            tiles.setColumnStretch(_EXAMPLE_COLUMNS + 1, 1)
        for row, tile in enumerate(self.recent, 1):
            tiles.addWidget(tile, row, _EXAMPLE_COLUMNS + 1)
        for column in range(_EXAMPLE_COLUMNS):
            tiles.setColumnStretch(column, 1)
        middle = QWidget()
        middle.setMaximumWidth(_WIDTH_LETTERS * self.fontMetrics().horizontalAdvance("n"))
        stack = QVBoxLayout(middle)
        stack.setSpacing(WIDE)
        stack.addStretch(2)
        for part in (top, doors, tiles):
            stack.addLayout(part)
        stack.addStretch(3)
        QHBoxLayout(self).addWidget(middle)

    def _paint_logo(self) -> None:
        self._logo.setPixmap(icon("wave", self._workspace.theme.accent, 192).pixmap(48))

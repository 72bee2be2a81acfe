"""What the window shows until a recording is open."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QToolButton, QVBoxLayout, QWidget

from spare_engine.study.examples import EXAMPLES
from spare_gui.controls import ActionButton, button, heading, row_of
from spare_gui.look.icons import icon
from spare_gui.text import menu_text, plain_label, tooltip
from spare_gui.workspace import Workspace

_RECENT_SHOWN = 5
_STEPS = (
    "1   Drop a damaged recording here, or open one.\n"
    "2   Press Restore, and switch between A and B as you listen.\n"
    "3   Export the take that you like. Your file is never changed."
)


class Welcome(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._logo = QLabel()
        title = heading("Repair a recording")
        font = title.font()
        font.setPointSizeF(2 * font.pointSizeF())
        title.setFont(font)
        self.open = ActionButton(workspace.actions["open"], primary=True)
        self.open.setText("Open a recording…")
        layout = QVBoxLayout(self)
        layout.setSpacing(4)
        layout.addStretch(2)
        formats = plain_label("WAV, FLAC, AIFF, Ogg, MP3, M4A, or the sound of a video", muted=True)
        for widget in (self._logo, title, plain_label(_STEPS), self.open, formats):
            layout.addWidget(widget, alignment=Qt.AlignmentFlag.AlignHCenter)
            layout.addSpacing(14)
        self.examples = {
            name: button(name, example.summary, partial(workspace.example_wanted.emit, name))
            for name, example in EXAMPLES.items()
        }
        study = ActionButton(workspace.actions["show_study"])
        study.setText("Run a study…")
        offers = row_of(
            plain_label("Or try an example: "), *self.examples.values(), plain_label("    "), study
        )
        self.batch = ActionButton(workspace.actions["batch"])
        self.batch.setText("Restore many files…")
        offers.addWidget(self.batch)
        offers.insertStretch(0)
        offers.addStretch()
        layout.addLayout(offers)
        layout.addSpacing(14)
        self.recent = []
        for path in workspace.preferences.recent[:_RECENT_SHOWN]:
            name = self.fontMetrics().elidedText(path.name, Qt.TextElideMode.ElideMiddle, 500)
            entry = QToolButton()
            entry.setText(f"Reopen {menu_text(name)}")
            entry.setToolTip(tooltip(str(path)))
            entry.clicked.connect(lambda _=False, path=path: workspace.file_wanted.emit(path))
            layout.addWidget(entry, alignment=Qt.AlignmentFlag.AlignHCenter)
            self.recent.append(entry)
        layout.addStretch(3)
        workspace.display.changed.connect(self._paint_logo)
        self._paint_logo()

    def _paint_logo(self) -> None:
        self._logo.setPixmap(icon("wave", self._workspace.theme.accent, 192).pixmap(96))

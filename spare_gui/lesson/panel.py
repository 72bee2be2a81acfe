"""One step's text, with Back and Next."""

from PySide6.QtCore import Qt, QUrl, Signal
from PySide6.QtWidgets import QVBoxLayout, QWidget

from spare_gui.controls import button, row_of, tool_button
from spare_gui.lesson.script import LessonStep
from spare_gui.look.scales import GAP, PROJECTED, TITLE, sized
from spare_gui.shell.markdown import MarkdownView
from spare_gui.text import plain_label
from spare_gui.workspace import Workspace

_WIDTH_LETTERS = (40, 48)  # With ordinary text, and with large.


class LessonPanel(QWidget):
    turned = Signal(int)  # By so many steps.
    linked = Signal(QUrl)
    ended = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._display = workspace.display
        self._step: LessonStep | None = None
        self._styled: tuple[bool, bool] | None = None
        self.count, self.title = plain_label(muted=True), plain_label(wrap=True)
        self.title.setProperty("heading", True)
        self.text = MarkdownView("Lesson", margin=GAP)
        self.text.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.text.anchorClicked.connect(self.linked)
        self.back = button("Back", "Set up the step before.", lambda: self.turned.emit(-1))
        self.next = button("Next", "Set up the next step.", lambda: self.turned.emit(1))
        self.next.setObjectName("primary")
        self.end = button("Close", "End the lesson. The takes stay.", self.ended.emit)
        top = row_of(self.count, tool_button(workspace.actions["large"]))
        top.insertStretch(1)
        layout = QVBoxLayout(self)
        layout.addLayout(top)
        layout.addWidget(self.title)
        layout.addWidget(self.text, 1)
        layout.addLayout(row_of(self.end, self.back, self.next))
        self._display.changed.connect(self._restyle)

    def show_step(self, step: LessonStep, number: int, count: int) -> None:
        self._step, self._styled = step, None
        self.count.setText(f"Step {number + 1} of {count}")
        self.title.setText(step.title)
        self.back.setEnabled(number > 0)
        self.next.setEnabled(number + 1 < count)
        self._restyle()

    def _restyle(self) -> None:
        """A change of theme resets the fonts."""
        large, dark = self._display.style.large_text, self._display.style.dark
        if self._step and (large, dark) != self._styled:
            self._styled = large, dark
            self.title.setFont(sized(PROJECTED if large else TITLE))
            self.text.setFont(sized(PROJECTED if large else 1))
            self.text.present(self._step.text)
            self.setMinimumWidth(_WIDTH_LETTERS[large] * self.fontMetrics().horizontalAdvance("n"))

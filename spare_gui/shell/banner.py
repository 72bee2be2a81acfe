"""A message across the top of the window. It interrupts neither work nor listening."""

from collections.abc import Callable

from PySide6.QtCore import Qt, SignalInstance
from PySide6.QtWidgets import QFrame, QHBoxLayout, QSizePolicy, QToolButton

from spare_gui.controls import button
from spare_gui.look.scales import GAP, SMALL
from spare_gui.text import plain_label


class Banner(QFrame):
    def __init__(self, message: SignalInstance) -> None:
        super().__init__()
        self.setObjectName("banner")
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
        layout = QHBoxLayout(self)
        layout.setContentsMargins(GAP, SMALL, SMALL, SMALL)
        layout.addWidget(self.label, 1)
        layout.addWidget(self.remedy)
        layout.addWidget(self.dismiss)
        message.connect(self._show)
        self.hide()

    def offer(self, text: str, verb: str, remedy: Callable[[], object]) -> None:
        self._show(text, False)
        self._remedy = remedy
        self.remedy.setText(verb)
        self.remedy.setMinimumWidth(self.remedy.sizeHint().width())
        self.remedy.show()

    def _show(self, text: str, problem: bool) -> None:
        self._remedy = self.hide
        self.remedy.hide()
        self.label.setText(text)
        self.setProperty("problem", problem)
        self.style().unpolish(self)
        self.style().polish(self)
        self.setVisible(bool(text))

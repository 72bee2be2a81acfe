"""A message across the top of the window. It interrupts neither work nor listening."""

from PySide6.QtCore import Qt, SignalInstance
from PySide6.QtWidgets import QFrame, QHBoxLayout, QSizePolicy, QToolButton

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
        layout = QHBoxLayout(self)
        layout.setContentsMargins(12, 5, 6, 5)
        layout.addWidget(self.label, 1)
        layout.addWidget(self.dismiss)
        message.connect(self._show)
        self.hide()

    def _show(self, text: str, problem: bool) -> None:
        self.label.setText(text)
        self.setProperty("problem", problem)
        self.style().unpolish(self)
        self.style().polish(self)
        self.setVisible(bool(text))

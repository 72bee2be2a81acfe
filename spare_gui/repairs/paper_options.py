"""The model and the redundancy, which stay in view under a method that has neither."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QVBoxLayout, QWidget

from spare_engine.methods.settings import ITERATIVE
from spare_engine.steps.step import Step
from spare_gui.controls import button, row_of
from spare_gui.look.scales import HAIR
from spare_gui.repairs.editors import ChoiceEditor, Editor
from spare_gui.text import plain_label


class PaperMethodOffer(QWidget):
    """It appears when one of the `editors` is used in vain, and tells which method is `chosen`."""

    chosen = Signal(str)

    def __init__(self, editors: list[Editor]) -> None:
        super().__init__()
        self._boxes = [editor.box for editor in editors if isinstance(editor, ChoiceEditor)]
        self._method = ""
        self.label = plain_label(wrap=True)
        self.buttons = {
            method: button(
                f"Use {method.capitalize()}",
                "Restore by this method of the paper, with that model and redundancy.",
                partial(self.chosen.emit, method),
            )
            for method in ITERATIVE
        }
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, HAIR)
        layout.setSpacing(HAIR)
        layout.addWidget(self.label)
        layout.addLayout(row_of(*self.buttons.values()))
        for box in self._boxes:
            box.activated.connect(lambda: self.setVisible(self._method not in ITERATIVE))
        self.hide()

    def follow(self, step: Step) -> None:
        if (method := step.values["method"]) != self._method:
            self._method = method
            self.label.setText(f"{method.capitalize()} has neither. The paper's methods do:")
            self.hide()
            for box in self._boxes:
                box.setProperty("idle", method not in ITERATIVE)
                box.style().polish(box)

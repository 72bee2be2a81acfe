"""The form that shows a step. Its rows come from the options that the step declares."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFormLayout, QHBoxLayout, QToolButton, QVBoxLayout, QWidget

from spare_engine.options import Option
from spare_engine.steps.step import MethodStep, Step
from spare_gui.controls import TickTable, row_of
from spare_gui.look.scales import GAP, HAIR
from spare_gui.repairs.editors import (
    ChoiceEditor,
    Editor,
    FrameEditor,
    HeldEditor,
    NumberEditor,
    PatternsEditor,
    SwitchEditor,
)
from spare_gui.repairs.paper_options import PaperMethodOffer
from spare_gui.repairs.sample import SampleEditor
from spare_gui.text import plain_label, tooltip
from spare_gui.views.figure import Figure
from spare_gui.workspace import Workspace

_BESIDE_THE_METHOD = "content"  # It needs no label, and a low window has no row to spare.
_PAPER_OPTIONS = ("model", "redundancy")  # They share a row.


class StepForm(QWidget):
    """The choices and the charts are in the open, and the rest under Advanced.

    Only what applies is shown, but for the paper's options, which stay with the method.
    """

    edited = Signal(str, object)  # The name of an option, and the value that the user gave it.

    def __init__(self, workspace: Workspace, step: type[Step], own: Mapping[str, Editor]) -> None:
        super().__init__()
        self._options = step.declared()
        self.editors = {
            name: own.get(name) or _editor_for(name, option, workspace)
            for name, option in self._options.items()
        }
        self.advanced = QToolButton()
        self.advanced.setCheckable(True)
        self.advanced.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.advanced.toggled.connect(self._show_what_applies)
        self._choices = QFormLayout()
        self._rows: dict[str, QHBoxLayout] = {}
        paper = [one for name, one in self.editors.items() if name in _PAPER_OPTIONS]
        self.offer = PaperMethodOffer(paper) if paper else None
        self._lay_out()
        if self.offer:
            self.offer.chosen.connect(self.editors["method"].set_value)
        for name, editor in self.editors.items():
            editor.setToolTip(tooltip(self._options[name].help))
            editor.changed.connect(partial(self._edited, name))
            editor.moved.connect(partial(self._move, editor))
        self._step, self._quiet, self._sending = step(), False, ""
        self.show_step(step(), everything=True)

    def show_step(self, step: Step, *, everything: bool = False) -> None:
        """An editor is set only if its value has changed, and not by its own doing."""
        if step == self._step and not everything:
            return
        last, self._step, self._quiet = self._step, step, True
        for name, editor in self.editors.items():
            if name != self._sending and (everything or step.values[name] != last.values[name]):
                editor.set_value(step.values[name])
        self._quiet = False
        self._show_what_applies()

    def _lay_out(self) -> None:
        self._column = layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(HAIR)
        layout.addLayout(self._choices)
        self._choices.setHorizontalSpacing(GAP)
        self._choices.setVerticalSpacing(HAIR)
        for name, editor in self.editors.items():
            if name == _BESIDE_THE_METHOD:
                self._rows["method"].addWidget(editor, 1)
            elif name == _PAPER_OPTIONS[1] and self.offer:
                self._rows["model"].setStretch(0, 1)
                self._rows["model"].addWidget(plain_label(f" {self._options[name].label}"))
                self._rows["model"].addWidget(editor)
                self._choices.addRow(self.offer)
            elif self._options[name].choices:
                row = self._rows[name] = row_of(editor)
                self._choices.addRow(self._options[name].label, row)
                self._choices.labelForField(row).setToolTip(tooltip(self._options[name].help))
            elif editor.chart:
                grows = isinstance(editor.chart, TickTable) or editor.chart.findChild(Figure)
                layout.addWidget(editor.chart, int(bool(grows)))
        layout.addWidget(self.advanced)
        for editor in self.editors.values():
            if editor.folded:
                layout.addWidget(editor)
            elif editor.parent() is None:
                editor.setParent(self)
                editor.hide()
        layout.addStretch()

    def _move(self, editor: Editor) -> None:
        self._column.removeWidget(editor)
        self._column.insertWidget(self._column.indexOf(self.advanced) + editor.folded, editor)
        self._show_what_applies()

    def _edited(self, name: str) -> None:
        if not self._quiet:
            self._sending = name
            try:
                self.edited.emit(name, self.editors[name].value())
            finally:
                self._sending = ""

    def _show_what_applies(self) -> None:
        step, unfolded = self._step, self.advanced.isChecked()
        if isinstance(step, MethodStep):
            self.editors["frame_ms"].suggest(step.frame_duration)
        if self.offer:
            self.offer.follow(step)
        folded = [name for name, editor in self.editors.items() if editor.folded]
        for name, editor in self.editors.items():
            if name in self._rows:
                shown = step.uses("method" if name in _PAPER_OPTIONS else name)
                self._choices.setRowVisible(self._rows[name], shown)
            elif name == _BESIDE_THE_METHOD:
                editor.setVisible(step.uses(name))
            if editor.chart:
                editor.chart.setVisible(step.uses(name) and editor.offered)
            if editor.folded:
                editor.setVisible(unfolded and step.uses(name))
        # A setting that is folded away must not act unseen.
        altered = len(step.altered.keys() & folded)
        self.advanced.setText(f"Advanced ({altered} changed)" if altered else "Advanced")
        self.advanced.setArrowType(Qt.ArrowType.DownArrow if unfolded else Qt.ArrowType.RightArrow)
        self.advanced.setVisible(any(map(step.uses, folded)))


def _editor_for(name: str, option: Option, workspace: Workspace) -> Editor:
    if option.choices:
        return ChoiceEditor(option)
    if option.quantity:
        return NumberEditor(option)
    if name == "regions":  # They are drawn in the spectrogram.
        return HeldEditor()
    if option.learn:
        return SampleEditor(workspace)
    if name == "patterns":
        return PatternsEditor(workspace)
    return FrameEditor(option) if name == "frame_ms" else SwitchEditor(option)

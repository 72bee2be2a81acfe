"""What the panel shows of a chosen edit, around its card. An effect has a plain form for one."""

from functools import partial

from PySide6.QtWidgets import QFrame, QVBoxLayout, QWidget

from spare_engine.steps.registry import EFFECTS
from spare_gui.controls import ElidedLabel
from spare_gui.look.scales import GAP, SMALL
from spare_gui.repairs.form import StepForm
from spare_gui.text import edit_span, plain_label
from spare_gui.workspace import Workspace


class EditHeader(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.title, self.place = ElidedLabel(), plain_label(wrap=True, muted=True)
        self.title.setProperty("heading", True)
        self.forms: dict[str, StepForm] = {}  # Each is built when it is first wanted.
        self._frame = QFrame()
        self._frame.setObjectName("card")
        self._inside = QVBoxLayout(self._frame)
        self._inside.setContentsMargins(GAP, GAP, GAP, GAP)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, SMALL, 0, 0)
        layout.setSpacing(SMALL)
        for widget in (self.title, self.place, self._frame):
            layout.addWidget(widget)

    def refresh(self) -> None:
        plan = self._workspace.plan
        self.setVisible(plan.edit is not None)
        if plan.edit is None or plan.take is None:
            return
        task = plan.edit.step.task
        self.title.setText(f"Edit: {plan.edit.title}")
        self.place.setText(f"{edit_span(plan.take, plan.edit)}\nA change takes effect at once.")
        if task in EFFECTS and task not in self.forms:
            self.forms[task] = StepForm(self._workspace, EFFECTS[task], {})
            self.forms[task].edited.connect(partial(plan.set_option, task))
            self._inside.addWidget(self.forms[task])
        self._frame.setVisible(task in EFFECTS)
        for own, form in self.forms.items():
            form.setVisible(own == task)
        if task in self.forms:
            self.forms[task].show_step(plan.edit.step)

"""The panel on the right: what was found, the settings, and the buttons that restore."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QGridLayout, QVBoxLayout, QWidget

from spare_gui.controls import ActionButton, heading, scrolling
from spare_gui.repairs.findings import Findings
from spare_gui.repairs.form import SettingsForm
from spare_gui.repairs.presets import PresetRow
from spare_gui.text import tooltip
from spare_gui.views.take_box import TakeBox
from spare_gui.workspace import Workspace


class RestorePanel(QWidget):
    """It writes the workspace's plan."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._guessed_from: object = None
        self._card = Findings(workspace)
        self.findings = self._card.label
        self.form = SettingsForm(workspace)
        self.source_box = TakeBox(workspace.document, "Take to restore")
        self.source_box.setToolTip(tooltip("The take to restore. It stays as it is."))
        self.form.choices.insertRow(0, "From", self.source_box)
        self.presets = PresetRow(workspace)
        self.form.choices.insertRow(0, self.presets)
        self.buttons = {
            name: ActionButton(workspace.actions[name], primary=name == "restore")
            for name in ("preview", "compare", "restore_selection", "restore")
        }
        self._lay_out()
        # The layout takes a few rounds of events to settle.
        self._unfolding = QTimer(self, singleShot=True, interval=300)
        self.form.advanced.toggled.connect(lambda: self._unfolding.start())  # noqa: PLW0108
        self._bar.rangeChanged.connect(self._reveal)
        self.form.changed.connect(self._update)
        self.source_box.activated.connect(self._update)
        workspace.plan.wanted.connect(self.form.set_settings)
        workspace.document.opened.connect(self._suit_the_recording)
        workspace.document.changed.connect(self._update)
        workspace.timeline.selected.connect(self._update)
        self._update()

    def _lay_out(self) -> None:
        buttons = QGridLayout()
        buttons.addWidget(self.buttons["preview"], 0, 0)
        buttons.addWidget(self.buttons["compare"], 0, 1)
        buttons.addWidget(self.buttons["restore_selection"], 1, 0, 1, 2)
        buttons.addWidget(self.buttons["restore"], 2, 0, 1, 2)
        content = QWidget()
        column = QVBoxLayout(content)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self._card)
        column.addSpacing(4)
        column.addWidget(self.form, 1)
        layout = QVBoxLayout(self)
        layout.addWidget(heading("Restore"))
        area = scrolling(content)
        self._bar = area.verticalScrollBar()
        layout.addWidget(area, 1)
        layout.addLayout(buttons)
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance("n") * 33)

    def _reveal(self, _: int, end: int) -> None:
        """What Advanced holds lies under the edge of a low window, so scroll to it."""
        if self._unfolding.isActive():
            self._bar.setValue(end)

    def _suit_the_recording(self) -> None:
        document = self._workspace.document
        begun = document.project or document.modified or document.history.future
        if document.ready and not begun:
            for name in ("levels", "sigma", "noise"):  # They belonged to the last recording.
                self.form.editors[name].set_value(None)
            clipped = document.takes[-1].damaged.clipping.clipped
            self.form.editors["task"].set_value("declip" if clipped else "denoise")

    def _update(self) -> None:
        """Guess the source anew only when something has changed, so that a choice stands."""
        document, selection = self._workspace.document, self._workspace.timeline.selection
        source, task = self.source_box.take, self.form.values()["task"]
        reasons = (document.chosen, task, selection)
        if source not in document.takes or reasons != self._guessed_from:
            source = document.likely_source(task, selection)
        self._guessed_from = reasons
        self.source_box.fill(source)
        if source:
            self.form.suggest(source)
        self._workspace.plan.set(source, self.form.values())

"""The form that edits a `Settings`. Its rows come from the engine's options."""

from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFormLayout, QToolButton, QVBoxLayout, QWidget

from spare_engine.settings import METHODS, OPTIONS, Settings
from spare_gui.document.plan import settings_from
from spare_gui.document.take import Take
from spare_gui.repairs.clipping.level_editor import LevelsEditor
from spare_gui.repairs.editors import (
    ChoiceEditor,
    Editor,
    FrameEditor,
    PatternsEditor,
    SigmaEditor,
    SwitchEditor,
)
from spare_gui.repairs.noise.editors import NoiseEditor, ReductionEditor
from spare_gui.text import tooltip
from spare_gui.workspace import Workspace


class SettingsForm(QWidget):
    """The choices, a plot and the reduction are in the open, and the rest under Advanced.

    Only what applies is shown.
    """

    changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.levels, self.noise = LevelsEditor(workspace), NoiseEditor(workspace)
        own = {"levels": self.levels, "noise": self.noise, "reduction": ReductionEditor()}
        self.editors = {name: own.get(name) or _editor_for(name, workspace) for name in OPTIONS}
        self._in_the_open = {"noise": self.noise.chart, "reduction": own["reduction"]}
        # These come before `_edited`, which must never see both.
        self.editors["sigma"].changed.connect(lambda: self._exclude("sigma", "noise"))
        self.editors["noise"].changed.connect(lambda: self._exclude("noise", "sigma"))
        self.noise.automatic.clicked.connect(lambda: self.editors["sigma"].set_value(None))
        self.advanced = QToolButton()
        self.advanced.setText("Advanced")
        self.advanced.setCheckable(True)
        self.advanced.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.advanced.toggled.connect(self._show_what_applies)
        self.choices = QFormLayout()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(8)
        layout.addLayout(self.choices)
        layout.addWidget(self.levels.chart, 1)
        layout.addWidget(self.noise.chart, 1)
        layout.addWidget(own["reduction"])
        layout.addWidget(self.advanced)
        for name, editor in self.editors.items():
            option = OPTIONS[name]
            editor.setToolTip(tooltip(option.help))
            editor.changed.connect(self._edited)
            if option.choices:
                self.choices.addRow(option.label, editor)
                self.choices.labelForField(editor).setToolTip(editor.toolTip())
            elif name not in self._in_the_open:
                layout.addWidget(editor)
        layout.addStretch()
        self._quiet = True
        for name in OPTIONS.keys() - {"patterns"}:  # The gallery keeps its own state.
            self.editors[name].set_value(getattr(Settings(), name))
        self._quiet = False
        self._edited()

    def values(self) -> dict[str, Any]:
        return {name: editor.value() for name, editor in self.editors.items()}

    def set_settings(self, settings: Settings) -> None:
        self._quiet = True
        for name, editor in self.editors.items():
            if settings.uses(name):
                editor.set_value(getattr(settings, name))
        self._quiet = False
        self._edited()

    def suggest(self, source: Take) -> None:
        """Show what the automatic settings come to for `source`."""
        self.levels.suggest(source.clipped_source)
        self.editors["sigma"].suggest(source.noise.sigma)

    def _exclude(self, name: str, other: str) -> None:
        if self.editors[name].value() is not None:
            self.editors[other].set_value(None)

    def _edited(self) -> None:
        if not self._quiet:
            method = self.editors["method"]
            assert isinstance(method, ChoiceEditor)
            method.offer(METHODS[self.editors["task"].value()], Settings.method)
            self._show_what_applies()
            self.changed.emit()

    def _show_what_applies(self) -> None:
        settings, unfolded = settings_from(self.values()), self.advanced.isChecked()
        self.advanced.setArrowType(Qt.ArrowType.DownArrow if unfolded else Qt.ArrowType.RightArrow)
        self.editors["frame_ms"].suggest(settings.frame_duration)
        self.levels.chart.setVisible(settings.uses("levels"))
        self.noise.automatic.setEnabled(bool(settings.noise or settings.sigma))
        # A setting that is folded away must not act unseen.
        defaults = Settings()
        altered = 0
        for name, editor in self.editors.items():
            if OPTIONS[name].choices:
                self.choices.setRowVisible(editor, settings.uses(name))
            elif name in self._in_the_open:
                self._in_the_open[name].setVisible(settings.uses(name))
            else:
                editor.setVisible(unfolded and settings.uses(name))
                altered += getattr(settings, name) != getattr(defaults, name)
        self.advanced.setText(f"Advanced ({altered} changed)" if altered else "Advanced")


def _editor_for(name: str, workspace: Workspace) -> Editor:
    if OPTIONS[name].choices:
        return ChoiceEditor(name)
    if name == "patterns":
        return PatternsEditor(workspace)
    editor: Editor = {"sigma": SigmaEditor, "frame_ms": FrameEditor}.get(name, SwitchEditor)(name)
    return editor

"""The form that edits a `Settings`. Its rows come from the engine's options."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFormLayout, QToolButton, QVBoxLayout, QWidget

from spare_engine.settings import OPTIONS, Settings
from spare_gui.document.take import Take
from spare_gui.panels.editors import editor_for
from spare_gui.text import tooltip


class SettingsForm(QWidget):
    """The choices are always there. The rest is under Advanced, as far as it applies."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.editors = {name: editor_for(name) for name in OPTIONS}
        self.advanced = QToolButton()
        self.advanced.setText("Advanced")
        self.advanced.setCheckable(True)
        self.advanced.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.advanced.toggled.connect(self._show_what_applies)
        self.choices = QFormLayout()
        self._quiet = False
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(8)
        layout.addLayout(self.choices)
        layout.addWidget(self.advanced)
        for name, editor in self.editors.items():
            option = OPTIONS[name]
            editor.setToolTip(tooltip(option.help))
            editor.changed.connect(self._edited)
            if option.choices:
                self.choices.addRow(option.label, editor)
                self.choices.labelForField(editor).setToolTip(editor.toolTip())
            else:
                layout.addWidget(editor)
        self.set_settings(Settings())

    def settings(self) -> Settings:
        values = {name: editor.value() for name, editor in self.editors.items()}
        basics = Settings(**{name: values[name] for name in OPTIONS if OPTIONS[name].choices})
        return Settings(**{name: value for name, value in values.items() if basics.uses(name)})

    def set_settings(self, settings: Settings) -> None:
        self._quiet = True
        for name, editor in self.editors.items():
            editor.set_value(getattr(settings, name))
        self._quiet = False
        self._edited()

    def suggest(self, source: Take) -> None:
        """Show what the automatic settings come to for `source`."""
        self.editors["levels"].suggest(source.levels)
        self.editors["sigma"].suggest(source.sigma)

    def _edited(self) -> None:
        if not self._quiet:
            self._show_what_applies()
            self.changed.emit()

    def _show_what_applies(self) -> None:
        settings, unfolded = self.settings(), self.advanced.isChecked()
        self.advanced.setArrowType(Qt.ArrowType.DownArrow if unfolded else Qt.ArrowType.RightArrow)
        self.editors["frame_ms"].suggest(settings.frame_duration)
        # A setting that is folded away must not act unseen.
        defaults = Settings()
        altered = 0
        for name, editor in self.editors.items():
            if not OPTIONS[name].choices:
                editor.setVisible(unfolded and settings.uses(name))
                altered += getattr(settings, name) != getattr(defaults, name)
        self.advanced.setText(f"Advanced ({altered} changed)" if altered else "Advanced")

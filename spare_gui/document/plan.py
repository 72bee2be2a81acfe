"""The restoration that the panel describes at present."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import QObject, Signal

from spare_engine.settings import OPTIONS, Settings
from spare_gui.document.take import Take


def settings_from(values: Mapping[str, Any]) -> Settings:
    """The settings that apply among `values`, with the defaults for the rest."""
    basics = Settings(**{name: value for name, value in values.items() if OPTIONS[name].choices})
    return Settings(**{name: value for name, value in values.items() if basics.uses(name)})


class Plan(QObject):
    changed = Signal()
    wanted = Signal(object)  # Asks the panel to show these settings.

    def __init__(self) -> None:
        super().__init__()
        self.source: Take | None = None
        self._values: Mapping[str, Any] = {}

    def settings(self, **changes: Any) -> Settings:
        return settings_from({**self._values, **changes})

    def set(self, source: Take | None, values: Mapping[str, Any]) -> None:
        if (source, values) != (self.source, self._values):
            self.source, self._values = source, values
            self.changed.emit()

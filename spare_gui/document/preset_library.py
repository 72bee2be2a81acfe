"""The preset library: the presets on offer."""

from pathlib import Path

from PySide6.QtCore import QObject, Signal

from spare_engine.presets.preset_file import built_in_presets, saved_folder, saved_presets


class PresetLibrary(QObject):
    """The built-in presets, the saved ones, and those that were used from elsewhere."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._others: list[Path] = []
        self.paths: list[Path] = []
        self.refresh()

    def add(self, path: Path) -> None:
        self._others.append(path)
        self.refresh()

    def refresh(self) -> None:
        saved = saved_presets()
        others = [path for path in self._others if path.parent != saved_folder()]
        paths = list(dict.fromkeys([*built_in_presets(), *saved, *others]))
        if paths != self.paths:
            self.paths = paths
            self.changed.emit()

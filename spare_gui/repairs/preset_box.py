"""A drop-down list of presets, which reads the one that is picked."""

from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox

from spare_engine.presets.preset_file import Preset, read_preset, saved_folder, title_of
from spare_gui.shell import dialogs
from spare_gui.text import tooltip
from spare_gui.workspace import Workspace

PRESETS = "Presets (*.json)"


class PresetBox(QComboBox):
    """It shows the preset at `path`. The entry `without` stands for none."""

    picked = Signal(object)  # The preset, or `None` for the first entry.
    failed = Signal(object)

    def __init__(self, workspace: Workspace, without: str) -> None:
        super().__init__()
        self.setAccessibleName("Preset")
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(6)  # A long name must not widen the panel.
        self.path: Path | None = None
        self._library, self._without = workspace.preset_library, without
        self._queue = workspace.jobs.queue()
        self._library.changed.connect(self._fill)
        self.activated.connect(self._activated)
        self._fill()

    @property
    def reading(self) -> bool:
        return self._queue.job is not None

    def show_preset(self, path: Path | None) -> None:
        self.path = path
        paths = self._library.paths
        self.setCurrentIndex(paths.index(path) + 1 if path in paths else 0)

    def choose_file(self) -> None:
        folder = saved_folder() if saved_folder().is_dir() else Path.home()
        dialogs.choose_files(
            self.window(), "Load a preset", folder, PRESETS, lambda paths: self.load(paths[0])
        )

    def load(self, path: Path) -> None:
        def done(preset: Preset) -> None:
            self._library.add(path)
            self.show_preset(path)
            self.picked.emit(preset)

        def failed(error: Exception) -> None:
            self.show_preset(self.path)
            self.failed.emit(error)

        self._queue.drop()
        self._queue.submit(lambda _: read_preset(path), done, failed=failed)

    def showPopup(self) -> None:
        self._library.refresh()
        self.view().setMinimumWidth(min(self.view().sizeHintForColumn(0) + 40, 500))
        super().showPopup()

    def _activated(self, index: int) -> None:
        if index:
            self.load(self._library.paths[index - 1])
        else:
            self._queue.drop()
            self.show_preset(None)
            self.picked.emit(None)

    def _fill(self) -> None:
        self.clear()
        self.addItem(self._without)
        for row, path in enumerate(self._library.paths, 1):
            self.addItem(title_of(path))
            self.setItemData(row, tooltip(str(path)), Qt.ItemDataRole.ToolTipRole)
        self.show_preset(self.path)

"""The list of patterns, with the buttons that act on the whole set."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QIcon, QKeyEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QGridLayout, QListWidget, QListWidgetItem, QWidget

from spare_engine.files.pattern_file import read_patterns, write_patterns
from spare_engine.files.writer import check_target
from spare_engine.monitor import Monitor
from spare_gui.controls import button
from spare_gui.document.pattern_set import flaw_of, grid_of, resized
from spare_gui.look.scales import HAIR
from spare_gui.look.theme import pattern_colours
from spare_gui.patterns.grid import thumbnail
from spare_gui.shell import dialogs
from spare_gui.text import tooltip
from spare_gui.workspace import Workspace

_KIND = "Pattern set (*.json)"
_NEW_SIDE = 7


class _List(QListWidget):
    def event(self, event: QEvent) -> bool:
        """Space ticks here, though elsewhere it plays."""
        space = isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Space
        if space and event.type() == QEvent.Type.ShortcutOverride:
            event.accept()
            return True
        return super().event(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """A message above takes room, and would hide the pattern that it is about."""
        super().resizeEvent(event)
        self.scrollTo(self.currentIndex())


class Gallery(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._patterns = workspace, workspace.patterns
        self._queue = workspace.jobs.queue()
        self._filling = False
        self.list = _List()
        self.list.setAccessibleName("Patterns")
        self.list.setIconSize(QSize(25, 25))
        self.list.setSpacing(1)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setEditTriggers(QAbstractItemView.EditTrigger.DoubleClicked)
        self.buttons = {
            text: button(text, tip, slot)
            for text, tip, slot in (
                ("New", "Add a pattern of your own.", self._new),
                ("Duplicate", "Add a copy of this pattern.", self._duplicate),
                ("Delete", "Remove this pattern. The built-in ones stay.", self._patterns.delete),
                ("Rename", "Rename this pattern.", self.start_renaming),
                ("Load…", "Use a saved set. Your other patterns stay, unticked.", self._load),
                ("Save…", "Save all the patterns as a file that can be edited.", self._save),
            )
        }
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(HAIR)
        grid.addWidget(self.list, 0, 0, 1, 3)
        for index, widget in enumerate(self.buttons.values()):
            grid.addWidget(widget, 1 + index // 3, index % 3)
        self.list.currentRowChanged.connect(self._selected)
        self.list.itemChanged.connect(self._edited)
        for signal in (self._patterns.changed, workspace.plan.changed, workspace.display.changed):
            signal.connect(self._update)
        workspace.actions["rename"].triggered.connect(self.start_renaming)
        self._update()

    def start_renaming(self) -> None:
        if self.isVisible():
            self.list.editItem(self.list.currentItem())

    def _selected(self, row: int) -> None:
        if not self._filling and row >= 0:
            self._patterns.select(row)

    def _edited(self, item: QListWidgetItem) -> None:
        if not self._filling:
            row, name, used = (
                self.list.row(item),
                item.text(),
                item.checkState() == Qt.CheckState.Checked,
            )
            if not self._patterns.forced:
                self._patterns.tick(row, used)
            self._patterns.rename(row, name)
            self._update()

    def _new(self) -> None:
        self._patterns.add("my pattern", resized(((1,),), _NEW_SIDE, _NEW_SIDE))

    def _duplicate(self) -> None:
        entry = self._patterns.current
        self._patterns.add(
            entry.name, grid_of(entry, self._workspace.plan.settings(method="social").content)
        )

    def _load(self) -> None:
        def load(paths: list[Path]) -> None:
            self._workspace.tell("")
            self._queue.submit(lambda _: read_patterns(paths[0]), self._patterns.load)

        dialogs.choose_files(self, "Load patterns", self._workspace.folder, _KIND, load)

    def _save(self) -> None:
        entries, inputs = self._patterns.entries, self._workspace.document.inputs

        def write(path: Path, _: Monitor) -> None:
            check_target(path, 0, inputs)
            write_patterns(path, entries)

        def save(path: Path) -> None:
            self._queue.submit(
                partial(write, path), lambda _: self._workspace.tell(f"Saved {path.name}.")
            )

        suggestion = self._workspace.folder / "patterns.json"
        dialogs.choose_target(self, "Save patterns", suggestion, _KIND, save)

    def _update(self) -> None:
        patterns, content = self._patterns, self._workspace.plan.settings(method="social").content
        entries = patterns.entries
        self._filling = True
        while self.list.count() > len(entries):
            self.list.takeItem(self.list.count() - 1)
        colours = pattern_colours([entry.name for entry in entries])
        for row, (entry, colour) in enumerate(zip(entries, colours, strict=True)):
            if row == self.list.count():
                self.list.addItem("")
            item, flaw = self.list.item(row), flaw_of(entry)
            used = row == patterns.row if patterns.forced else entry.used
            item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
            item.setText(entry.name)
            item.setCheckState(Qt.CheckState.Checked if used else Qt.CheckState.Unchecked)
            item.setToolTip(tooltip(flaw or f"Tick {entry.name} to let it take part in Social."))
            picture = thumbnail(
                grid_of(entry, content), colour, self._workspace.theme, self.list.iconSize()
            )
            warning = self.style().standardIcon(self.style().StandardPixmap.SP_MessageBoxWarning)
            item.setIcon(warning if flaw else QIcon(picture))
        self.list.setCurrentRow(patterns.row)
        self._filling = False
        self.buttons["Delete"].setEnabled(not patterns.current.built_in)
        for name in ("New", "Duplicate"):
            self.buttons[name].setEnabled(not patterns.full)

"""The list of a batch's files, with the buttons that fill it."""

from pathlib import Path

from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtWidgets import QAbstractItemView, QSizePolicy, QTableView, QVBoxLayout, QWidget

from spare_gui.controls import button, row_of
from spare_gui.document.batch_run import BatchRun
from spare_gui.panels import dialogs
from spare_gui.panels.batch_table import BatchTable
from spare_gui.text import plain_label
from spare_gui.workspace import Workspace

_COLUMN_LETTERS = (30, 10, 36)  # The last column takes the rest.


class BatchList(QWidget):
    wanted = Signal(object)  # Paths to add.

    def __init__(self, workspace: Workspace, run: BatchRun) -> None:
        super().__init__()
        self._workspace, self._run = workspace, run
        self.model, self.table = BatchTable(workspace, run), QTableView()
        self.add_files = button("Add files…", "Or drop them here.", self._choose_files)
        self.add_folder = button(
            "Add folder…", "Add its audio files, and those of its sub-folders.", self._choose_folder
        )
        self.remove = button("Remove", "Take the selected files off the list.", self._remove)
        self.clear = button("Clear", "Empty the list.", lambda: run.remove(run.items))
        self.story = plain_label(wrap=True, muted=True)
        self.story.setAccessibleName("About the selected file")
        self.story.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.story.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.story.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._set_up_table()
        buttons = row_of(self.add_files, self.add_folder, self.remove, self.clear)
        buttons.insertStretch(2)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(buttons)
        layout.addWidget(self.table, 1)
        layout.addWidget(self.story)

    def refresh(self) -> None:
        idle, selected = self._run.job is None, self.table.selectionModel().hasSelection()
        self.add_files.setEnabled(idle)
        self.add_folder.setEnabled(idle)
        self.remove.setEnabled(idle and selected)
        self.clear.setEnabled(idle and bool(self._run.items))
        row = self.table.currentIndex().row()
        if selected and row >= 0:
            self.story.setText(self.model.story(row))
        elif self._run.progress.outcomes:
            self.story.setText(
                "Click a file to read all about it, or double-click to open its result."
            )
        else:
            self.story.setText("Drop files or folders here. They stay as they are.")
        self.table.viewport().update()

    def _set_up_table(self) -> None:
        table, header = self.table, self.table.horizontalHeader()
        table.setModel(self.model)
        table.setAccessibleName("Files")
        table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        table.setShowGrid(False)
        table.setWordWrap(False)
        table.setTabKeyNavigation(False)
        table.verticalHeader().hide()
        table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        header.setHighlightSections(False)
        header.setStretchLastSection(True)
        for column, letters in enumerate(_COLUMN_LETTERS):
            header.resizeSection(column, self.fontMetrics().horizontalAdvance("n") * letters)
        table.selectionModel().selectionChanged.connect(self.refresh)
        table.doubleClicked.connect(self._open)

    @property
    def _folder(self) -> Path:
        return self._run.items[-1].source.parent if self._run.items else self._workspace.folder

    def _choose_files(self) -> None:
        dialogs.choose_files(
            self.window(),
            "Add recordings",
            self._folder,
            dialogs.AUDIO,
            self.wanted.emit,
            many=True,
        )

    def _choose_folder(self) -> None:
        dialogs.choose_folder(
            self.window(), "Add a folder", self._folder, lambda path: self.wanted.emit([path])
        )

    def _remove(self) -> None:
        rows = self.table.selectionModel().selectedRows()
        self._run.remove([self._run.items[index.row()] for index in rows])

    def _open(self, index: QModelIndex) -> None:
        outcome = self.model.outcome(index.row())
        if outcome and outcome.written:
            self._workspace.file_wanted.emit(outcome.written.path)

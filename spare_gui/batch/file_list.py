"""The list of a batch's files, with the buttons that fill it."""

from pathlib import Path

from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtWidgets import QAbstractItemView, QTableView, QVBoxLayout, QWidget

from spare_gui.batch.run import BatchRun
from spare_gui.batch.table import BatchDelegate, BatchTable
from spare_gui.controls import ElidedLabel, button, row_of
from spare_gui.shell import dialogs
from spare_gui.workspace import Workspace

_COLUMN_LETTERS = (26, 10, 28, 38)  # The last column takes the rest.


class BatchList(QWidget):
    wanted = Signal(object)  # Paths to add.
    opened = Signal(object)  # A result to listen to.

    def __init__(self, workspace: Workspace, run: BatchRun) -> None:
        super().__init__()
        self._workspace, self._run = workspace, run
        self.model, self.table = BatchTable(workspace, run), QTableView()
        self.add_files = button("Add files…", "Add recordings to the list.", self._choose_files)
        self.add_folder = button(
            "Add folder…", "Add its audio files, and those of its sub-folders.", self._choose_folder
        )
        self.remove = button("Remove", "Take the selected files off the list.", self._remove)
        self.clear = button("Clear", "Empty the list.", lambda: run.remove(run.items))
        self.hint = ElidedLabel()
        self.hint.setProperty("muted", True)
        self._following = True  # The file under way is kept in view, until the user scrolls.
        self._set_up_table()
        buttons = row_of(self.add_files, self.add_folder, self.hint, self.remove, self.clear)
        buttons.insertSpacing(2, 8)
        buttons.setStretchFactor(self.hint, 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(buttons)
        layout.addWidget(self.table, 1)

    def refresh(self) -> None:
        idle, selected = self._run.job is None, self.table.selectionModel().hasSelection()
        self.add_files.setEnabled(idle)
        self.add_folder.setEnabled(idle)
        self.remove.setEnabled(idle and selected)
        self.clear.setEnabled(idle and bool(self._run.items))
        outcomes = self._run.progress.outcomes
        self.hint.setText(
            "Double-click a file to open its result."
            if any(outcome.written for outcome in outcomes)
            else "Or drop them here. They stay as they are."
        )
        self._following |= idle
        if self._following and not idle:
            self.table.scrollTo(self.model.index(len(outcomes), 0))
        self._fit_rows()
        self.table.viewport().update()

    def _stop_following(self) -> None:
        self._following = False

    def _rows_in_view(self) -> range:
        last = self.table.rowAt(self.table.viewport().height())
        return range(max(self.table.rowAt(0), 0), last + 1 if last >= 0 else self.model.rowCount())

    def _fit_rows(self) -> None:
        """Give each text the lines that it needs. Measuring thousands of rows would be slow."""
        for row in self._rows_in_view():
            self.table.resizeRowToContents(row)

    def _set_up_table(self) -> None:
        table, header = self.table, self.table.horizontalHeader()
        table.setModel(self.model)
        table.setAccessibleName("Files")
        table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        table.setShowGrid(False)
        table.setItemDelegate(BatchDelegate(table))
        table.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        table.setTabKeyNavigation(False)
        table.verticalHeader().hide()
        table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        header.setHighlightSections(False)
        header.setStretchLastSection(True)
        for column, letters in enumerate(_COLUMN_LETTERS):
            header.resizeSection(column, self.fontMetrics().horizontalAdvance("n") * letters)
        table.selectionModel().selectionChanged.connect(self.refresh)
        table.verticalScrollBar().valueChanged.connect(self._fit_rows)
        table.verticalScrollBar().actionTriggered.connect(self._stop_following)
        header.sectionResized.connect(self._fit_rows)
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
            self.opened.emit(outcome.written.path)

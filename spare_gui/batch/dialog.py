"""The Batch window. It leaves the main one free to use."""

import os
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QDialog, QProgressBar, QPushButton, QVBoxLayout, QWidget

from spare_engine.batch.outcome import count_of_files, tally, write_summary
from spare_engine.errors import SpareError
from spare_engine.files.writer import check_target
from spare_engine.monitor import Monitor
from spare_gui.batch.file_list import BatchList
from spare_gui.batch.form import BatchForm
from spare_gui.batch.run import BatchRun
from spare_gui.controls import ElidedLabel, button, row_of
from spare_gui.look.scales import GAP
from spare_gui.shell import dialogs
from spare_gui.shell.banner import Banner
from spare_gui.shell.status import progress_text
from spare_gui.workspace import Workspace

_TICK_MS = 100
_STEPS = 1000


class BatchDialog(QDialog):
    message = Signal(str, bool)  # For its own banner.

    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent)
        self.setWindowTitle("Batch")
        self.setAcceptDrops(True)
        self._workspace, self._queue = workspace, workspace.jobs.queue()
        self.run = run = BatchRun(workspace.jobs)
        self.list, self.form = BatchList(workspace, run), BatchForm(workspace)
        self.bar = QProgressBar(maximum=_STEPS, textVisible=False)
        self.bar.setAccessibleName("Progress of all files")
        self.bar.setFixedSize(220, 12)
        self.state = ElidedLabel()
        self.save = button("Save summary…", "Save this table as CSV.", self._choose_summary)
        self.cancel = button("Cancel", "Stop. The files that are done stay.", run.cancel)
        self.close_button = button("Close", "The list is kept, and the work goes on.", self.reject)
        self.start = button("Restore all", "Restore each file with the preset.", self._start)
        self.start.setObjectName("primary")
        self._lay_out()
        self.banner = Banner(self.message, self, self.list)
        self._timer = QTimer(self, interval=_TICK_MS)
        for signal in (self._timer.timeout, run.changed):
            signal.connect(self._refresh)
        for signal in (run.failed, self.form.box.failed):
            signal.connect(self._complain)
        run.ended.connect(self._announce)
        self.list.wanted.connect(self.add)
        self.list.opened.connect(self._open)
        self.form.changed.connect(self._follow_form)
        self._refresh()

    def add(self, paths: list[Path]) -> None:
        if self.run.job:
            self.message.emit("Let this batch finish, or cancel it, before you add files.", True)
        elif paths:
            if not self.run.items:
                alone = len(paths) == 1 and os.path.isdir(paths[0])
                self.form.suggest_output(paths[0] if alone else paths[0].parent)
            self.run.add(paths)

    def reject(self) -> None:
        if self.run.job:
            self._workspace.tell("The batch goes on. File ▸ Batch shows how far it is.")
        super().reject()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if dialogs.dropped_paths(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.add(dialogs.dropped_paths(event.mimeData()))

    def _lay_out(self) -> None:
        bottom = row_of(self.bar, self.state, self.save, self.cancel, self.close_button, self.start)
        bottom.setSpacing(GAP)
        bottom.setStretch(1, 1)
        layout = QVBoxLayout(self)
        layout.setSpacing(GAP)
        layout.addWidget(self.list, 1)
        layout.addWidget(self.form)
        layout.addLayout(bottom)
        for one in self.findChildren(QPushButton):
            one.setAutoDefault(False)  # Enter in the folder's name must not press anything.
        room = self.screen().availableSize()
        self.resize(min(1060, room.width() - 40), min(640, room.height() - 80))

    def _announce(self) -> None:
        if not self.isVisible():
            counts = tally(self.run.progress.outcomes)
            self._workspace.tell(f"The batch has ended. {counts} File ▸ Batch tells of each.")

    def _open(self, path: Path) -> None:
        self.reject()  # It would cover the recording.
        self._workspace.file_wanted.emit(path)

    def _follow_form(self) -> None:
        self.message.emit("", False)
        self.run.set_output(self.form.output)
        self._refresh()

    def _start(self) -> None:
        workspace, preset = self._workspace, self.form.box.path
        social = any(step.uses("patterns") for step in self.form.steps)
        problem = workspace.patterns.problem if social and not preset else ""
        self.message.emit(problem, True)
        if not (problem or self.form.box.reading):
            others = [*workspace.document.inputs, *filter(None, [preset])]
            self.run.start(self.form.recipe, self.form.overwrite.isChecked(), others)

    def _refresh(self) -> None:
        run, job, outcomes = self.run, self.run.job, self.run.progress.outcomes
        self.list.refresh()
        self.form.setEnabled(job is None)
        self.start.setEnabled(bool(run.items and run.output) and not (job or run.finding))
        self.save.setEnabled(bool(outcomes) and job is None)
        self.cancel.setVisible(job is not None)
        self.bar.setVisible(job is not None)
        if job:
            self._timer.start()
            self.bar.setValue(round(job.fraction * _STEPS))
            number = min(len(outcomes) + 1, len(run.items))
            self.state.setText(f"{progress_text(job)} · file {number:,} of {len(run.items):,}")
            return
        self._timer.stop()
        if outcomes:
            self.state.setText(tally(outcomes))
        elif run.finding:
            self.state.setText("Looking for audio files…")
        else:
            self.state.setText(count_of_files(len(run.items)) if run.items else "")

    def _choose_summary(self) -> None:
        outcomes = self.run.progress.outcomes

        def write(path: Path, _: Monitor) -> None:
            check_target(path, 0, [outcome.source for outcome in outcomes])
            write_summary(path, outcomes)

        def save(path: Path) -> None:
            saved = partial(self.message.emit, f"Saved {path.name}.", False)
            self._queue.submit(partial(write, path), lambda _: saved(), failed=self._complain)

        suggestion = (self.run.output or self._workspace.folder) / "summary.csv"
        dialogs.choose_target(self, "Save the summary", suggestion, "CSV (*.csv)", save)

    def _complain(self, error: Exception) -> None:
        if isinstance(error, SpareError):
            self.message.emit(str(error), True)
        else:
            self._workspace.jobs.report(error)

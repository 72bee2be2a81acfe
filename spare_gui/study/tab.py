"""The Study tab: rerun the paper's experiments on files of one's own."""

from functools import partial
from pathlib import Path

import platformdirs
from PySide6.QtCore import QModelIndex, Qt, QTimer
from PySide6.QtWidgets import (
    QAbstractItemView,
    QComboBox,
    QHBoxLayout,
    QHeaderView,
    QPlainTextEdit,
    QSplitter,
    QTableView,
    QVBoxLayout,
    QWidget,
)

from spare_engine.errors import FileError, InputError
from spare_engine.files.writer import check_target
from spare_engine.monitor import Monitor
from spare_engine.steps.degradation import DegradationSpec
from spare_engine.steps.degradations import DEGRADATIONS
from spare_engine.study.design import Case, Study
from spare_engine.study.quality import METRICS
from spare_engine.study.sweep import FileIssue, Measurement, run_study
from spare_engine.study.table import Table, write_table
from spare_gui.controls import button, row_of, scrolling
from spare_gui.look.scales import GAP, SMALL
from spare_gui.shell import dialogs
from spare_gui.study.form import StudyForm
from spare_gui.study.plots import CostPlot, LevelPlot
from spare_gui.study.table import StudyTable
from spare_gui.text import tooltip
from spare_gui.workspace import Workspace

_UPDATE_MS = 700
_MEASURES = {"gain_db": "Gain (dB)", "cost": "Seconds per second", "iterations": "Iterations"}


def _measure(
    study: Study, arrivals: list[Measurement | FileIssue], afresh: bool, monitor: Monitor
) -> None:
    """Every row goes to one table in the user's data folder, from which any study resumes."""
    folder = platformdirs.user_data_path("spare", appauthor=False)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FileError(
            f"{folder} cannot be made: {error.strerror}. Check its permissions."
        ) from error
    table = Table(folder / "studies.csv")
    if afresh:
        table.rows.clear()
    for outcome in run_study(study, table, monitor):
        arrivals.append(outcome)


class StudyTab(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._queue = workspace.jobs.queue()
        self._arrivals: list[Measurement | FileIssue] = []  # The job adds to it.
        self._seen, self._level = 0, ""
        self.form = StudyForm(workspace)
        self.model, self.table = StudyTable(), QTableView()
        self.by_level, self.by_cost = LevelPlot(workspace), CostPlot(workspace)
        self.plots = QWidget()
        self.plots.setAccessibleName("Study")
        self.measure = QComboBox()
        self.measure.setAccessibleName("Measure shown")
        self.measure.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.troubles = QPlainTextEdit(readOnly=True)
        self.troubles.setAccessibleName("Files with problems")
        self.buttons = {
            text: button(text, tip, slot)
            for text, tip, slot in (
                ("Run", "Measure what has not been measured before.", partial(self._run, False)),
                ("Run afresh", "Measure everything again.", partial(self._run, True)),
                ("Export CSV…", "Save the table.", self._export),
                ("Save PNG…", "Save the plots.", lambda: workspace.picture_wanted.emit(self.plots)),
            )
        }
        self.buttons["Run"].setObjectName("primary")
        self._timer = QTimer(self, interval=_UPDATE_MS)
        self._timer.timeout.connect(self._take_arrivals)
        self._set_up_table()
        self._lay_out()
        for plot in (self.by_level, self.by_cost):
            plot.picks.connect(self._open)
        self.measure.activated.connect(self._plot)
        workspace.display.changed.connect(self._plot)
        workspace.work.changed.connect(self._follow_work)
        self._clear(self.form.damage.spec, ())

    def _set_up_table(self) -> None:
        table = self.table
        table.setModel(self.model)
        table.setAccessibleName("Results")
        table.setToolTip(tooltip("Double-click a row to open its case as takes."))
        table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        table.setShowGrid(False)
        table.setWordWrap(False)
        table.verticalHeader().hide()
        table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        table.horizontalHeader().setResizeContentsPrecision(20)
        table.doubleClicked.connect(self._open_row)

    def _lay_out(self) -> None:
        run, afresh, export, save = self.buttons.values()
        left = QVBoxLayout()
        left.addWidget(scrolling(self.form), 1)
        left.addLayout(row_of(afresh, run))
        self.plots.setLayout(row_of(self.by_level, self.by_cost))
        results = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        results.addWidget(self.plots)
        results.addWidget(self.table)
        results.setSizes([2000, 1000])
        bar = row_of(self.measure, export, save)
        bar.insertStretch(1)
        self.troubles.setFixedHeight(3 * self.fontMetrics().lineSpacing() + 12)
        right = QVBoxLayout()
        right.addLayout(bar)
        right.addWidget(results, 1)
        right.addWidget(self.troubles)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(GAP, SMALL, GAP, SMALL)
        layout.setSpacing(GAP)
        layout.addLayout(left, 0)
        layout.addLayout(right, 1)

    def _clear(self, spec: DegradationSpec, metrics: tuple[str, ...]) -> None:
        self._arrivals, self._seen, self._level = [], 0, spec.heading
        self.model.start(spec, metrics)
        header = self.table.horizontalHeader()
        header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        header.setMinimumSectionSize(110)
        for names in (0, 1):
            header.setSectionResizeMode(names, QHeaderView.ResizeMode.Stretch)
        self.troubles.clear()
        self.troubles.hide()
        self.measure.clear()
        for column, label in {
            **_MEASURES,
            **{name: METRICS[name].label for name in metrics},
        }.items():
            self.measure.addItem(label, column)
        self._plot()

    def _run(self, afresh: bool) -> None:
        try:
            study = self.form.study()
        except InputError as error:
            self._workspace.warn(str(error))
            return
        self._clear(DEGRADATIONS[study.damage], study.metrics)
        self._timer.start()
        self._workspace.start(
            "Studying", partial(_measure, study, self._arrivals, afresh), lambda _: None
        )

    def _follow_work(self) -> None:
        free = self._workspace.work.job is None
        for name in ("Run", "Run afresh"):
            self.buttons[name].setEnabled(free)
        if free and self._timer.isActive():
            self._timer.stop()
            self._take_arrivals()

    def _take_arrivals(self) -> None:
        new = self._arrivals[self._seen :]
        self._seen += len(new)
        for trouble in (one for one in new if isinstance(one, FileIssue)):
            self.troubles.appendPlainText(f"{trouble.path.name}: {trouble.message}")
            self.troubles.show()
        self.model.extend([one for one in new if isinstance(one, Measurement)])
        if new:
            self._plot()

    def _plot(self) -> None:
        results = self.model.results
        shown = (self.measure.currentData(), self.measure.currentText(), self._level)
        self.by_level.show_results(results, *shown)
        self.by_cost.show_results(results)
        for name in ("Export CSV…", "Save PNG…"):
            self.buttons[name].setEnabled(bool(results))

    def _open_row(self, index: QModelIndex) -> None:
        self._open(self.model.results[index.row()].case)

    def _open(self, case: Case) -> None:
        if self._workspace.work.job:
            self._workspace.warn("Work is under way. Let it finish, or cancel it, to open a case.")
        else:
            self._workspace.case_wanted.emit(case)

    def _export(self) -> None:
        results = list(self.model.results)

        def write(path: Path, _: Monitor) -> None:
            check_target(path, 0, {one.case.path for one in results})
            write_table(path, [one.row for one in results])

        def save(path: Path) -> None:
            self._queue.submit(
                partial(write, path), lambda _: self._workspace.tell(f"Saved {path.name}.")
            )

        suggestion = results[0].case.path.with_name("study.csv")
        dialogs.choose_target(self, "Export the table", suggestion, "CSV (*.csv)", save)

"""The Grid tab: run the paper's variants, and hear and see each."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QCheckBox, QVBoxLayout, QWidget

from spare_engine.files.csv_file import write_csv
from spare_engine.files.writer import check_target
from spare_engine.monitor import Monitor
from spare_engine.region import clock
from spare_engine.study.grid import REDUNDANCIES, VARIANTS, Trial, grid_rows
from spare_gui.controls import ActionButton, ElidedLabel, button, row_of
from spare_gui.drawing.png import write_png
from spare_gui.grid.run import GridRun
from spare_gui.grid.sheet import Tile, contact_sheet
from spare_gui.grid.table import GridTable, figures_of
from spare_gui.look.scales import SMALL, TITLE, sized
from spare_gui.playback.player import Audition
from spare_gui.shell import dialogs
from spare_gui.text import plain_label, tooltip
from spare_gui.views.spectrogram import Spectrogram, Subject
from spare_gui.workspace import Workspace

_TICKED = (1, 2)


class GridTab(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._queue = workspace, workspace.jobs.queue()
        self.run = GridRun(workspace, self)
        self.chosen: Trial | None = None
        self._heard: Audition | None = None
        self.ticks = {one: QCheckBox(str(one)) for one in REDUNDANCIES}
        for redundancy, box in self.ticks.items():
            box.setAccessibleName(f"Redundancy {redundancy}")
            box.setToolTip(tooltip("Each step up takes about twice as long."))
            box.setChecked(redundancy in _TICKED)
            box.toggled.connect(self._show)
        self.go = ActionButton(workspace.actions["grid"], primary=True)
        self.subject, self.table = ElidedLabel(), GridTable()
        self.note = ElidedLabel()
        self.note.setProperty("muted", True)
        self.plot = Spectrogram(workspace, "Spectrogram of the cell", self._subject)
        self.buttons = {
            "keep": button("Keep as take", "Add the chosen cell to the takes.", self._keep),
            "table": button("Save table…", "Save the figures as CSV.", self._ask_for_table),
            "pictures": button(
                "Save pictures…", "Save all spectrograms as one PNG.", self._ask_for_sheet
            ),
        }
        self._lay_out()
        self.table.picked.connect(self._pick)
        for signal in (self.run.changed, workspace.plan.changed, workspace.display.changed):
            signal.connect(self._show)
        workspace.timeline.sought.connect(self._name_subject)
        workspace.player.changed.connect(self._follow_player)
        workspace.document.changed.connect(self._stop_hearing)
        self._show()

    def start(self) -> None:
        if redundancies := self._ticked():
            self._stop_hearing()
            self.run.start(redundancies)
        else:
            self._workspace.tell("No redundancy is ticked. Tick at least one.")

    def hideEvent(self, event: QHideEvent) -> None:
        self._stop_hearing()

    def _lay_out(self) -> None:
        top = row_of(self.subject, plain_label("Redundancy "), *self.ticks.values(), self.go)
        below = row_of(self.note, *self.buttons.values())
        layout = QVBoxLayout(self)
        layout.setContentsMargins(SMALL, SMALL, 0, 0)
        layout.setSpacing(SMALL)
        for row, widget in ((top, self.table), (below, self.plot)):
            row.setStretch(0, 1)
            layout.addLayout(row)
            layout.addWidget(widget, 1)

    def _ticked(self) -> list[int]:
        return [redundancy for redundancy, box in self.ticks.items() if box.isChecked()]

    def _columns(self) -> list[int]:
        return sorted({step.redundancy for step in self.run.steps}) or self._ticked()

    def _show(self) -> None:
        trials, large = self.run.trials, self._workspace.display.style.large_text
        if not any(trial is self.chosen for trial in trials):
            self.chosen = None
        self.table.setFont(sized(TITLE if large else 1))
        self.table.fill(self._columns(), trials, self.chosen)
        self.buttons["keep"].setEnabled(self.chosen is not None)
        for name in ("table", "pictures"):
            self.buttons[name].setEnabled(bool(trials))
        if not self._workspace.document.original:
            self.note.setText("Gain and PEAQ need an original: use Degrade.")
        else:
            self.note.setText("Click a cell to hear and see it." if trials else "")
        self._name_subject()
        self.plot.refresh()

    def _name_subject(self) -> None:
        """That of the figures on show, or else that of the next run."""
        workspace, trials = self._workspace, self.run.trials
        if workspace.plan.source:
            step = trials[0].step if trials else workspace.plan.settings()
            span = trials[0].span if trials else self.run.span
            times = (clock(end / workspace.timeline.rate, 2) for end in (span.start, span.stop))
            self.subject.setText(f"{step.task.capitalize()}, {' to '.join(times)}")

    def _subject(self) -> Subject:
        if self.chosen:
            return self.chosen.title, (self.chosen.take.audio,)
        source = self.run.source or self._workspace.plan.source
        return (self._workspace.document.name(source), (source.audio,)) if source else ("", ())

    def _pick(self, trial: Trial) -> None:
        """From one cell to the next, playing goes on at the same sample."""
        player, timeline, span = self._workspace.player, self._workspace.timeline, trial.span
        if self.chosen is None and timeline.width > 3 * len(span):
            timeline.show(span.start, span.stop)
        self.chosen, self._heard = trial, None
        player.audition(audition := Audition(trial.take, trial.take.audio, span))
        player.play()
        self._heard = audition
        self.buttons["keep"].setEnabled(True)
        self.plot.refresh()

    def _follow_player(self) -> None:
        if not self._workspace.player.playing:
            self._stop_hearing()

    def _stop_hearing(self) -> None:
        if self._heard:
            self._heard = None
            self._workspace.player.pause()
            self._workspace.player.audition(None)

    def _keep(self) -> None:
        if self.chosen:
            self._workspace.document.add(
                replace(self.chosen.take, name=self.chosen.title, key=object())
            )

    def _suggestion(self, suffix: str) -> Path:
        path = self._workspace.document.path or Path("spare")
        return self._workspace.folder / f"{path.stem}-grid{suffix}"

    def _ask_for_table(self) -> None:
        document = self._workspace.document
        rows = list(grid_rows(document.path.name if document.path else "", self.run.trials))

        def write(path: Path, _: Monitor) -> None:
            check_target(path, 0, document.inputs)
            write_csv(path, rows, marked=True)

        def save(path: Path) -> None:
            self._queue.submit(partial(write, path), partial(self._tell_of, path))

        dialogs.choose_target(self, "Save the table", self._suggestion(".csv"), "CSV (*.csv)", save)

    def _ask_for_sheet(self) -> None:
        workspace, source, trials = self._workspace, self.run.source, self.run.trials
        assert source
        document, columns = workspace.document, self._columns()
        takes = filter(None, (source, document.original))
        tiles = [Tile(0, n, document.name(take), take.audio) for n, take in enumerate(takes)]
        for trial in trials:
            row = 1 + VARIANTS.index((trial.step.method, trial.step.model))
            caption = f"{trial.title}\n" + figures_of(trial).replace("\n", " · ")
            tiles.append(Tile(row, columns.index(trial.step.redundancy), caption, trial.take.audio))
        how = (trials[0].span, workspace.channels[0], source.format.rate, workspace.display.style)

        def write(path: Path, monitor: Monitor) -> None:
            write_png(contact_sheet(tiles, *how, monitor), path, document.inputs)

        def save(path: Path) -> None:
            self._queue.submit(partial(write, path), partial(self._tell_of, path))

        dialogs.choose_target(
            self, "Save the pictures", self._suggestion(".png"), "PNG (*.png)", save
        )

    def _tell_of(self, path: Path, _: None) -> None:
        self._workspace.tell(f"Saved {path.name}.")

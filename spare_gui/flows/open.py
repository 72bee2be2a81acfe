"""Opening a recording, its original, a project, an example or a study's case; and leaving one."""

import os
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from spare_engine.edits.take import Take
from spare_engine.errors import Cancelled, SpareError
from spare_engine.files.reader import Reader
from spare_engine.monitor import Monitor
from spare_engine.project.container import is_project
from spare_engine.project.snapshot import Snapshot
from spare_engine.project.storing import check_project, open_project
from spare_engine.study.design import Case
from spare_engine.study.examples import EXAMPLES
from spare_gui.document.cases import Variant, case_takes, example_takes
from spare_gui.document.recordings import Draft, opened, read_original, read_take
from spare_gui.flows.save import SaveFlow
from spare_gui.shell import dialogs
from spare_gui.text import menu_text
from spare_gui.workspace import Workspace

_Value = TypeVar("_Value")
_FILL_IN_MS = 100
_WORTH_ASKING_SECONDS = 20
_WORTH_A_GLANCE_SECONDS = 180  # A shorter recording is soon diagnosed as a whole.


class OpenFlow(QObject):
    """The takes that are there stay until the new file has been read to its end."""

    several = Signal(list)  # Paths that are for a batch.

    def __init__(self, workspace: Workspace, window: QWidget, saving: SaveFlow) -> None:
        super().__init__(window)
        self._workspace, self._window, self._saving = workspace, window, saving
        self._document, self._timeline = workspace.document, workspace.timeline
        self._queue, self._glancing = workspace.jobs.queue(), workspace.jobs.queue()
        self._draft: Draft | None = None
        self._filled, self._wants_glance = 0, False
        self._fill_in = QTimer(self, interval=_FILL_IN_MS)
        self._fill_in.timeout.connect(self._show_more)
        actions = workspace.actions
        actions["open"].triggered.connect(self._choose_recordings)
        actions["load_original"].triggered.connect(self._choose_original)
        saving.saved.connect(self._remember)
        workspace.file_wanted.connect(self.open)
        workspace.example_wanted.connect(self.open_example)
        workspace.case_wanted.connect(self._open_case)
        for name in EXAMPLES:
            actions.menus["examples"].addAction(name, partial(workspace.example_wanted.emit, name))
        self._list_recent()

    def open_all(self, paths: list[Path]) -> None:
        if len(paths) > 1 or any(map(os.path.isdir, paths)):
            self.several.emit(paths)
        elif paths:
            self.open(paths[0])

    def open(self, path: Path, then: Callable[[], object] = lambda: None) -> None:
        """`then` is called once a recording has been read."""

        def peek(_: Monitor) -> tuple[Reader, Draft]:
            reader = Reader(path)
            return reader, Draft("Input", reader.format, path)

        def go(peeked: tuple[Reader, Draft]) -> None:
            self.confirm_leaving("Discard and open", partial(self._read, path, *peeked, then))

        self._queue.drop()
        failed = partial(self._complain, path)
        if is_project(path):
            # It is read anew after the question, whose answer may be to save over it.
            self._queue.submit(
                lambda _: check_project(path), lambda _: self._open_project(path), failed=failed
            )
        else:
            self._queue.submit(peek, go, failed=failed)

    def open_example(
        self, name: str, variants: Sequence[Variant] = (), then: Callable[[], object] = lambda: None
    ) -> None:
        work = partial(example_takes, EXAMPLES[name], variants)
        self._open_made(Path.home() / f"{name} example", work, then)

    def replace_work(
        self, path: Path, work: Callable[[Monitor], _Value], done: Callable[[_Value], object]
    ) -> None:
        """Run `work`, whose result `done` puts in the place of the open takes."""

        def go() -> None:
            self._abandon_work()
            self._workspace.start("Opening", work, done, partial(self._complain, path))

        self.confirm_leaving("Discard and open", go)

    @property
    def at_stake(self) -> str:
        """What leaving the recording would lose, or nothing."""
        takes, job = self._document.unexported, self._workspace.work.job
        if self._saving.under_way:
            return "The project is still being saved."
        if project := self._document.project:
            if self._saving.modified:
                return f"{project.name} has changes that are not saved."
        elif len(takes) > 1:
            return f"{len(takes)} takes have not been exported."
        elif takes:
            return f"“{self._document.name(takes[0])}” has not been exported."
        elif self._document.markers_unexported:
            return "The markers have changes that are not exported."
        long_under_way = job and time.monotonic() - job.started_at > _WORTH_ASKING_SECONDS
        return "Work is still under way." if long_under_way else ""

    def confirm_leaving(self, verb: str, go: Callable[[], object]) -> None:
        """Call `go`, after asking if that would lose work."""

        def save(path: Path) -> None:
            self._abandon_work()
            # The takes can change while they are saved, and then the question is due again.
            self._saving.save(path, partial(self.confirm_leaving, verb, go))

        if not self.at_stake:
            go()
        elif self._saving.modified or self._saving.under_way:
            detail = "Save the project to keep its takes and settings."
            text = "Save" if self._document.project else "Save project…"
            keep = (text, partial(self._saving.choose, save))
            dialogs.offer(
                self._window, self.at_stake, detail, keep, (verb, go), ("Cancel", lambda: None)
            )
        else:
            dialogs.confirm(self._window, self.at_stake, "Leaving stops it.", verb, go)

    def _choose_recordings(self) -> None:
        how = ("Open a recording or a project", self._workspace.folder, dialogs.AUDIO_AND_PROJECTS)
        dialogs.choose_files(self._window, *how, self.open_all, many=True)

    def _choose_original(self) -> None:
        how = ("Load the clean original", self._workspace.folder, dialogs.AUDIO)
        dialogs.choose_files(self._window, *how, lambda paths: self._load_original(paths[0]))

    def _open_case(self, case: Case) -> None:
        def adopt() -> None:
            self._workspace.plan.adopt(self._document.takes[-1].steps, label="")

        self._open_made(case.path, partial(case_takes, case), adopt)

    def _open_made(
        self, path: Path, work: Callable[[Monitor], list[Take]], then: Callable[[], object]
    ) -> None:
        def done(takes: list[Take]) -> None:
            self._timeline.reset(takes[0].length, takes[0].format.rate)
            self._workspace.plan.reset()
            self._document.open(path, takes)
            self._leave_study()
            then()

        self.replace_work(path, work, done)

    def _open_project(self, path: Path) -> None:
        def done(snapshot: Snapshot) -> None:
            self._saving.show(snapshot, path, saved=True)
            self._remember(path)

        self.replace_work(path, partial(opened, partial(open_project, path)), done)

    def _abandon_work(self) -> None:
        self._workspace.work.drop()
        if self._document.loading:
            self._show_the_old_takes()

    def _stop_filling_in(self) -> None:
        self._fill_in.stop()
        self._glancing.drop()
        self._draft = None

    def _show_the_old_takes(self) -> None:
        self._stop_filling_in()
        self._document.show_loading(None)
        if take := self._document.current:
            self._timeline.reset(take.length, take.format.rate)

    def _leave_study(self) -> None:
        if self._workspace.display.tab == "Study":
            self._workspace.display.show_tab("Listen")

    def _read(self, path: Path, reader: Reader, draft: Draft, then: Callable[[], object]) -> None:
        def done(take: Take) -> None:
            self._stop_filling_in()
            self._timeline.set_length(take.length)
            self._document.open(path, [take])
            self._remember(path)
            then()
            if reader.warnings:
                self._workspace.warn(f"{path.name}: {' '.join(reader.warnings)}")

        def failed(error: Exception) -> None:
            self._show_the_old_takes()
            self._complain(path, error)

        self._abandon_work()
        self._document.show_loading(draft.take)
        self._leave_study()
        self._timeline.reset(reader.frames, reader.format.rate)
        self._workspace.start("Reading", partial(read_take, reader, draft), done, failed)
        self._draft, self._filled = draft, 0
        self._wants_glance = reader.frames > _WORTH_A_GLANCE_SECONDS * reader.format.rate
        self._fill_in.start()

    def _show_more(self) -> None:
        if not ((draft := self._draft) and self._document.loading):
            return
        if draft.take.length != self._filled:
            self._filled = draft.take.length
            self._timeline.set_length(max(self._timeline.length, self._filled))
        if self._wants_glance and draft.has_start:
            self._wants_glance = False
            self._glancing.submit(draft.glance, lambda _: None)
        self._document.show_verdicts(dict(draft.verdicts))

    def _load_original(self, path: Path) -> None:
        takes = self._document.takes
        damaged = next((take for take in takes if take.path == self._document.path), takes[-1])

        def done(take: Take) -> None:
            self._document.add_original(take)
            if take.note:
                self._workspace.tell(f"To match the recording, the original was {take.note}.")

        work = partial(read_original, path, damaged)
        self._workspace.start("Reading", work, done, partial(self._complain, path))

    def _complain(self, path: Path, error: Exception) -> None:
        if isinstance(error, SpareError) and not isinstance(error, Cancelled):
            self._workspace.warn(f"{path.name or path}: {error}")
        else:
            self._workspace.jobs.report(error)

    def _remember(self, path: Path) -> None:
        self._workspace.preferences.remember(path)
        self._list_recent()

    def _list_recent(self) -> None:
        menu, paths = self._workspace.actions.menus["recent"], self._workspace.preferences.recent
        menu.clear()
        menu.setEnabled(bool(paths))
        for path in paths:
            action = menu.addAction(menu_text(f"{path.name}  —  {path.parent}"))
            action.triggered.connect(lambda _=False, path=path: self.open(path))

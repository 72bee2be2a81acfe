"""Keeping unsaved work through a crash, and offering it back at the next start."""

import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QWidget

from spare_engine.errors import Cancelled, SpareError
from spare_engine.files.disk_audio import DiskAudio
from spare_engine.files.run_folder import RunFolder
from spare_engine.monitor import UNWATCHED, Monitor
from spare_engine.project.journal import Journal, Leftover, leftovers
from spare_engine.project.snapshot import Snapshot
from spare_gui.document.recordings import opened
from spare_gui.flows.open import OpenFlow
from spare_gui.flows.save import SaveFlow
from spare_gui.jobs import in_background
from spare_gui.shell import dialogs
from spare_gui.workspace import Workspace

_WRITE_EVERY_MS = 1000


class RecoveryFlow(QObject):
    def __init__(
        self, workspace: Workspace, window: QWidget, saving: SaveFlow, opening: OpenFlow
    ) -> None:
        super().__init__(window)
        self._workspace, self._window = workspace, window
        self._saving, self._opening = saving, opening
        self.folder = DiskAudio.run_folder = RunFolder()
        self._journal = Journal(self.folder)
        self._written: object = None
        self._held: list[Leftover] = []  # Other runs' folders, which this one has locked.
        self._restored: list[RunFolder] = []  # They go once this run's journal has their work.
        self._interrupted = self._warned = False
        self._queue = workspace.jobs.queue()
        self._timer = QTimer(self, singleShot=True, interval=_WRITE_EVERY_MS)
        self._timer.timeout.connect(self._write)
        timeline = workspace.timeline
        for signal in (
            saving.changed,
            timeline.view_changed,
            timeline.selected,
            timeline.sought,
            workspace.display.changed,
            workspace.comparison.changed,
        ):
            signal.connect(self._write_soon)
        saving.saved.connect(self._write)
        workspace.jobs.ended.connect(self._end)
        workspace.jobs.queue().submit(
            lambda _: self._held.extend(leftovers()), lambda _: self._offer(self._held[:])
        )

    def keep_for_next_start(self) -> None:
        """The window is about to close without the user having been asked."""
        self._interrupted = True

    def _write_soon(self) -> None:
        if not self._timer.isActive():
            self._timer.start()

    def _write(self) -> None:
        document = self._workspace.document
        if not document.ready:
            return
        work = (self._saving.snapshot(), document.project) if self._saving.modified else None
        if work == self._written and not self._restored:
            return
        self._written, restored = work, self._restored[:]

        def write(monitor: Monitor) -> None:
            if work:
                self._journal.write(*work, monitor)
            else:
                self._journal.clear()
            for folder in restored:
                folder.remove()

        def done(_: None) -> None:
            self._restored = [one for one in self._restored if one not in restored]
            self._warned = False

        self._queue.submit(in_background(write), done, failed=self._cannot_write)

    def _cannot_write(self, error: Exception) -> None:
        self._written = object()
        if not isinstance(error, SpareError) or isinstance(error, Cancelled):
            self._workspace.jobs.report(error)
        elif not self._warned:
            self._warned = True
            self._workspace.warn(f"Unsaved work would not outlast a crash. {error}")

    def _offer(self, waiting: list[Leftover]) -> None:
        if not waiting:
            return
        leftover, *others = waiting

        def answered(action: Callable[[], object]) -> None:
            self._workspace.jobs.queue().submit(lambda _: action(), lambda _: self._offer(others))

        name, count = (leftover.project or leftover.work.recording).name, len(leftover.work.names)
        when = time.strftime("%d %B at %H:%M", time.localtime(leftover.written_at)).lstrip("0")
        dialogs.offer(
            self._window,
            "SPARE ended without saving your work.",
            f"“{name}”, with {count} take{'s' * (count > 1)}, can be recovered as of {when}.",
            ("Recover", partial(self._restore, leftover)),
            ("Discard", partial(answered, leftover.folder.remove)),
            ("Ask next time", partial(self._offer, others)),
        )

    def _restore(self, leftover: Leftover) -> None:
        def done(snapshot: Snapshot) -> None:
            self._saving.show(snapshot, leftover.project, saved=False)
            self._restored.append(leftover.folder)
            self._write()
            self._workspace.tell("Your work is back. It is not saved yet.")

        path = leftover.project or leftover.work.recording
        self._opening.replace_work(path, partial(opened, leftover.load), done)

    def _end(self) -> None:
        self._timer.stop()
        if DiskAudio.run_folder is self.folder:
            DiskAudio.run_folder = None
        keep = self._interrupted and self._saving.modified
        if keep and self._workspace.document.ready:
            with suppress(SpareError):  # The last journal is still there.
                project = self._workspace.document.project
                self._journal.write(self._saving.snapshot(), project, UNWATCHED)
        for folder in (self.folder, *self._restored):
            folder.release() if keep else folder.remove()
        for leftover in self._held:
            leftover.folder.release()

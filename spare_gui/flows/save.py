"""Saving a project, putting one on the screen, and knowing whether it has changed since."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from spare_engine.files.messages import describe_new_name
from spare_engine.project.container import SUFFIX
from spare_engine.project.snapshot import Panel, Snapshot, View
from spare_engine.project.storing import save_project
from spare_gui.shell import dialogs
from spare_gui.workspace import Workspace

_LABEL = "Saving"


class SaveFlow(QObject):
    changed = Signal()  # Whether there are unsaved changes may have.
    saved = Signal(object)  # The project's path.

    def __init__(self, workspace: Workspace, window: QWidget) -> None:
        super().__init__(window)
        self._workspace, self._window = workspace, window
        self._document = workspace.document
        self._saved_panel: Panel | None = None
        workspace.actions["save_project"].triggered.connect(lambda: self.choose(self.save))
        workspace.actions["save_project_as"].triggered.connect(lambda: self._ask(self.save))
        for signal in (self._document.changed, workspace.plan.changed, workspace.patterns.changed):
            signal.connect(self.changed)

    @property
    def modified(self) -> bool:
        """Listening and looking change nothing. Settings count once there is a project."""
        document = self._document
        return document.modified or bool(document.project and self._settings() != self._saved_panel)

    @property
    def under_way(self) -> bool:
        job = self._workspace.work.job
        return job is not None and job.label == _LABEL

    def choose(self, chosen: Callable[[Path], object]) -> None:
        """Give the project's path, after asking for one if there is none yet."""
        if self._document.project:
            chosen(self._document.project)
        else:
            self._ask(chosen)

    def save(self, path: Path, then: Callable[[], object] = lambda: None) -> None:
        if not self._document.ready:  # Another file began to open while the dialog was up.
            return
        snapshot = self.snapshot()

        def done(written: Path) -> None:
            self._saved_panel = snapshot.panel
            self._document.mark_saved(written, snapshot.state)
            self._workspace.tell(
                f"Saved {written.name}. {describe_new_name(path, written)}".rstrip()
            )
            self.saved.emit(written)
            then()

        overwrite = os.path.exists(path)  # If so, it is this project, or the dialog has just asked.
        write = partial(save_project, path, snapshot, overwrite=overwrite)
        self._workspace.start(_LABEL, write, done)

    def snapshot(self) -> Snapshot:
        workspace, document = self._workspace, self._document
        timeline, style = workspace.timeline, workspace.display.style
        assert document.path is not None
        view = View(
            timeline.start,
            timeline.stop,
            timeline.selection,
            timeline.playhead,
            workspace.display.tab,
            style.channel,
            style.floor_db,
            style.ceiling_db,
        )
        state = document.state
        slots = tuple(take if take in state.names else None for take in workspace.comparison.slots)
        return Snapshot(document.path, document.inputs, state, slots, self._settings(), view)

    def show(self, snapshot: Snapshot, project: Path | None, *, saved: bool) -> None:
        """Replace the open work."""
        workspace, take = self._workspace, snapshot.state.pair[0]
        workspace.timeline.reset(take.length, take.format.rate)
        self._document.reopen(snapshot.recording, snapshot.inputs, snapshot.state, project)
        workspace.comparison.show([])
        for slot, one in enumerate(snapshot.slots):
            workspace.comparison.put(slot, one)
        self._show_view(snapshot.view)
        self._show_panel(snapshot)
        self._saved_panel = self._settings()
        if saved and project:
            self._document.mark_saved(project, snapshot.state)

    def _ask(self, chosen: Callable[[Path], object]) -> None:
        path = self._document.project or self._document.path
        assert path is not None
        suggestion = path.with_name(path.stem + SUFFIX)
        kind = f"SPARE project (*{SUFFIX})"
        dialogs.choose_target(self._window, "Save project", suggestion, kind, chosen)

    def _settings(self) -> Panel:
        plan, patterns = self._workspace.plan, self._workspace.patterns
        forced = patterns.row if patterns.forced else None
        return Panel(
            self._document.options, plan.ticks, plan.card, patterns.entries, forced, plan.channel
        )

    def _show_panel(self, snapshot: Snapshot) -> None:
        panel, patterns = snapshot.panel, self._workspace.patterns
        patterns.load(panel.patterns)
        if panel.forced is not None:
            patterns.select(panel.forced)
            patterns.force(True)
        self._workspace.plan.put(panel.options, panel.ticks, panel.opened, panel.channel)

    def _show_view(self, view: View) -> None:
        timeline, display = self._workspace.timeline, self._workspace.display
        timeline.select(view.selection)
        if view.selection is None or view.playhead in view.selection:
            timeline.seek(view.playhead)
        timeline.show(view.start, view.stop)
        display.set(channel=view.channel, floor_db=view.floor_db, ceiling_db=view.ceiling_db)
        display.show_tab(view.tab)

"""Undo, redo and delete, and which actions can be used at each moment."""

from PySide6.QtCore import QObject

from spare_gui.text import menu_text
from spare_gui.workspace import Workspace

_NEED_A_VIEW = (
    *("zoom_in", "zoom_out", "zoom_all", "scroll_back", "scroll_forward", "log", "fit"),
    *("show_listen", "show_compare"),
)
_NEED_A_RECORDING = (
    *("play", "stop", "loop", "match", "start", "end", "back", "forward"),
    *("select_all", "save_picture"),
)
_LABEL_LETTERS = 40


class Editing(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        document, actions = workspace.document, workspace.actions
        actions["undo"].triggered.connect(document.undo)
        actions["redo"].triggered.connect(document.redo)
        actions["delete"].triggered.connect(self._delete)
        for signal in (
            document.changed,
            workspace.timeline.selected,
            workspace.work.changed,
            actions["preview"].toggled,
        ):
            signal.connect(self._enable)
        self._enable()

    def _delete(self) -> None:
        if take := self._workspace.document.current:
            self._workspace.document.delete(take)

    def _enable(self) -> None:
        workspace = self._workspace
        document, actions, job = workspace.document, workspace.actions, workspace.work.job
        take = document.current if document.ready else None
        listed = take is not None and take is not document.preview
        selection = take and workspace.timeline.selection
        free = take and (job is None or actions["preview"].isChecked())  # A preview gives way.
        clipped = take and any(side is not None for pair in take.levels for side in pair)

        actions.enable(document.takes, *_NEED_A_VIEW)
        actions.enable(take, *_NEED_A_RECORDING)
        actions.enable(free, "restore", "compare", "preview", "degrade", "load_original")
        actions.enable(free and selection, "restore_selection")
        actions.enable(free and listed, "export")
        actions.enable(job, "cancel")
        actions.enable(selection, "select_none", "zoom_selection")
        actions.enable(clipped, "previous_clip", "next_clip")
        actions.enable(listed, "rename")
        actions.enable(listed and len(document.takes) > 1, "delete")
        actions.enable(take and take.settings, "reuse")
        actions.enable(take and take.source, "removed")
        actions.enable(take and len(set(document.pair)) == 2, "swap", "abx")
        for name, steps in (("undo", document.undo_steps), ("redo", document.redo_steps)):
            label = menu_text(steps[-1].label[:_LABEL_LETTERS]) if steps else ""
            actions.enable(take and steps, name)
            actions[name].setText(f"&{name.capitalize()} {label}".rstrip())

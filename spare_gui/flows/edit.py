"""Undo, redo and delete, and which actions can be used at each moment."""

from PySide6.QtCore import QObject

from spare_gui.document.document import Document
from spare_gui.document.pattern_set import PatternSet
from spare_gui.text import menu_text
from spare_gui.workspace import Workspace

_NEED_A_VIEW = (
    *("zoom_in", "zoom_out", "zoom_all", "scroll_back", "scroll_forward", "log", "fit"),
    *("show_compare", "show_patterns", "show_inside", "large", "decibels"),
)
_NEED_A_RECORDING = (
    *("play", "stop", "loop", "match", "start", "end", "back", "forward"),
    *("select_all", "save_picture", "save_preset", "load_preset", "reset", "add_marker"),
    *("extend_back", "extend_forward", "extend_start", "extend_end"),
)
_LABEL_LETTERS = 40


class EditFlow(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        document, actions = workspace.document, workspace.actions
        actions["undo"].triggered.connect(lambda: self._edited.undo())  # noqa: PLW0108
        actions["redo"].triggered.connect(lambda: self._edited.redo())  # noqa: PLW0108
        actions["delete"].triggered.connect(self._delete)
        for signal in (
            document.changed,
            document.noted,
            workspace.patterns.changed,
            workspace.display.changed,
            workspace.timeline.selected,
            workspace.work.changed,
            workspace.marks.moved,
            actions["preview"].toggled,
        ):
            signal.connect(self._enable)
        workspace.player.changed.connect(self._enable_cancel)
        self._enable()

    @property
    def _edited(self) -> Document | PatternSet:
        """In the Patterns tab, undo and delete act on the patterns."""
        workspace = self._workspace
        return workspace.patterns if workspace.display.tab == "Patterns" else workspace.document

    def _delete(self) -> None:
        edited = self._edited
        if isinstance(edited, PatternSet):
            edited.delete()
        elif edited.current:
            edited.delete(edited.current)

    def _enable_cancel(self) -> None:
        workspace = self._workspace
        looping = workspace.actions["preview"].isChecked() or workspace.hearing
        workspace.actions.enable(workspace.work.job or looping, "cancel")

    def _enable(self) -> None:
        workspace = self._workspace
        document, actions, job = workspace.document, workspace.actions, workspace.work.job
        take = document.current if document.ready else None
        listed = take is not None and take is not document.preview
        selection = take and workspace.timeline.selection
        free = take and (job is None or actions["preview"].isChecked())  # A preview gives way.
        clipped = take and any(workspace.marks.on(take).clipping.channels)

        actions.enable(document.takes, *_NEED_A_VIEW)
        actions.enable(take, *_NEED_A_RECORDING)
        actions.enable(free, "restore", "compare", "preview", "degrade", "load_original")
        actions.enable(free, "save_project", "save_project_as")
        actions.enable(free and selection, "restore_selection", "rebuild")
        actions.enable(free and listed, "export")
        self._enable_cancel()
        actions.enable(selection, "select_none", "zoom_selection", "learn_noise")
        actions.enable(document.markers, "previous_marker", "next_marker")
        actions.enable(clipped, "previous_clip", "next_clip")
        if self._edited is workspace.patterns:
            actions.enable(True, "rename")
            actions.enable(not workspace.patterns.current.built_in, "delete")
        else:
            listed = listed and workspace.takes_shown
            actions.enable(listed, "rename")
            actions.enable(listed and len(document.takes) > 1, "delete")
        actions.enable(take and take.steps, "reuse")
        actions.enable(free and take and take.steps, "copy_command")
        actions.enable(take and take.source, "removed")
        actions.enable(take and len(set(document.pair)) == 2, "swap", "abx")
        history, usable = self._edited.history, take or self._edited is workspace.patterns
        for name, steps in (("undo", history.past), ("redo", history.future)):
            label = menu_text(steps[-1][0][:_LABEL_LETTERS]) if steps else ""
            actions.enable(usable and steps, name)
            actions[name].setText(f"&{name.capitalize()} {label}".rstrip())

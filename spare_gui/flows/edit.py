"""Undo, redo, rename and delete, and which actions can be used at each moment."""

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from spare_engine.steps.kinds import KINDS
from spare_engine.steps.registry import EFFECTS
from spare_gui.document.document import Document
from spare_gui.document.pattern_set import PatternSet
from spare_gui.spectral.tool_bar import TOOLS
from spare_gui.takes.panel import TakesPanel
from spare_gui.text import menu_text
from spare_gui.workspace import Workspace

_NEED_A_VIEW = (
    *("zoom_in", "zoom_out", "zoom_all", "scroll_back", "scroll_forward", "log", "fit"),
    *("show_compare", "show_patterns", "show_inside", "show_grid", "large", "decibels"),
    *("band_in", "band_out", "band_up", "band_down", *(f"{tool}_tool" for tool in TOOLS)),
)
_NEED_A_RECORDING = (
    *("play", "stop", "loop", "match", "start", "end", "back", "forward"),
    *("select_all", "save_picture", "save_preset", "load_preset", "reset", "add_marker"),
    *("extend_back", "extend_forward", "extend_start", "extend_end"),
)
_ON_AN_EDIT = ("switch_edit", "go_to_edit", "delete_edit", "leave_edit")
_LABEL_LETTERS = 40
_NOTHING_TO_DELETE = "Delete removes an edit or a take. Click one in its list first."
_NO_CUTTING = "Nothing is ever cut out. Press Rebuild to replace the selection, or Gain to mute it."


class EditFlow(QObject):
    def __init__(self, workspace: Workspace, lists: TakesPanel, stage: QWidget) -> None:
        super().__init__(workspace)
        self._workspace, self._lists, self._stage = workspace, lists, stage
        document, actions = workspace.document, workspace.actions
        actions["undo"].triggered.connect(lambda: self._edited.undo())  # noqa: PLW0108
        actions["redo"].triggered.connect(lambda: self._edited.redo())  # noqa: PLW0108
        actions["delete"].triggered.connect(self._delete)
        actions["rename"].triggered.connect(self._rename)
        actions["delete_take"].triggered.connect(self._delete_take)
        workspace.timeline.selected.connect(self._leave_the_lists)
        for signal in (
            document.changed,
            document.options_set,
            workspace.editing.changed,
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
        workspace, focus = self._workspace, self._lists.window().focusWidget()
        if isinstance(self._edited, PatternSet):
            self._edited.delete()
        elif focus is self._lists.edits and workspace.editing.chosen:
            workspace.actions["delete_edit"].trigger()
        elif focus is self._lists.list:
            self._delete_take()
        else:
            workspace.tell(_NO_CUTTING if workspace.timeline.selection else _NOTHING_TO_DELETE)

    def _delete_take(self) -> None:
        if take := self._workspace.document.current:
            self._workspace.document.delete(take)

    def _rename(self) -> None:
        """The Patterns tab renames its own."""
        on_edits = self._lists.window().focusWidget() is self._lists.edits
        if not isinstance(self._edited, PatternSet):
            self._workspace.actions["rename_edit" if on_edits else "rename_take"].trigger()

    def _leave_the_lists(self) -> None:
        """A selection takes the focus, unless it is the chosen edit's region."""
        workspace, focus = self._workspace, self._lists.window().focusWidget()
        edit, selection = workspace.editing.chosen, workspace.timeline.selection
        boxes = workspace.timeline.boxes
        own = edit and (edit.step.boxes == boxes if boxes else edit.region.span == selection)
        own = own and focus is self._lists.edits
        if selection and focus in (self._lists.list, self._lists.edits) and not own:
            self._stage.setFocus()

    def _enable_cancel(self) -> None:
        workspace = self._workspace
        looping = workspace.actions["preview"].isChecked() or workspace.hearing
        workspace.actions.enable(workspace.work.job or looping, "cancel")

    def _enable_for_the_edit(self) -> None:
        workspace, actions, document = (
            self._workspace,
            self._workspace.actions,
            self._workspace.document,
        )
        edit, edits, take = workspace.editing.chosen, workspace.editing.edits, document.working
        actions.enable(edit, *_ON_AN_EDIT)
        actions.enable(edit and workspace.takes_shown, "rename_edit")
        actions.enable(edit and edit.key is not edits[0].key, "move_up")
        actions.enable(edit and edit.key is not edits[-1].key, "move_down")
        actions.enable(edit and edit.on and take and edit.key in take.layers, "hear_edit")
        actions["hear_edit"].setChecked(bool(document.removed and document.removed_by))
        detects = edit and edit.step.task in KINDS and not edit.step.by_hand
        actions.enable(edit and edit.on and detects, "measure_again")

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
        actions.enable(free, "plain_social", "grid", "save_project", "save_project_as")
        boxes, editable = workspace.timeline.boxes, (free or workspace.editing.busy) and selection
        actions.enable(free and selection and not boxes, "restore_selection")
        actions.enable(editable and not boxes, *EFFECTS)
        actions.enable(editable, "spectral_repair", "attenuate", "rebuild", "gain")
        actions.enable(free and selection, "find_similar")
        actions.enable(take and boxes, "play_only", "play_without")
        actions.enable(listed, "new_take")
        self._enable_for_the_edit()
        actions.enable(free and listed, "export")
        self._enable_cancel()
        actions.enable(selection, "select_none", "zoom_selection", "learn_noise")
        actions.enable(document.markers, "previous_marker", "next_marker", "export_labels")
        actions.enable(free, "find_tracks", "import_labels")
        actions.enable(selection, "leave_out")
        actions.enable(clipped, "previous_clip", "next_clip")
        if self._edited is workspace.patterns:
            actions.enable(True, "rename")
            actions.enable(not workspace.patterns.current.built_in, "delete")
        else:
            actions.enable(listed and workspace.takes_shown, "rename", "delete")
        actions.enable(listed and workspace.takes_shown, "rename_take")
        actions.enable(listed and len(document.takes) > 1, "delete_take")
        actions.enable(take and KINDS.keys() & take.tasks, "reuse")
        actions.enable(free and listed and take and take.active, "copy_command")
        actions.enable(take and (take.source or take.origin), "removed")
        actions.enable(take and len(set(document.pair)) == 2, "swap", "abx")
        history, usable = self._edited.history, take or self._edited is workspace.patterns
        for name, steps in (("undo", history.past), ("redo", history.future)):
            label = menu_text(steps[-1][0][:_LABEL_LETTERS]) if steps else ""
            actions.enable(usable and steps, name)
            actions[name].setText(f"&{name.capitalize()} {label}".rstrip())

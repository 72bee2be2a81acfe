"""The actions that add an effect to the list, and those on the chosen edit."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject

from spare_engine.edits.edit import Edit
from spare_engine.steps.effect import Effect
from spare_engine.steps.registry import EFFECTS
from spare_gui.actions import EFFECT_KEYS
from spare_gui.workspace import Workspace

_LEAST_VIEW_SECONDS = 0.05


class EditListFlow(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace, self._editing = workspace, workspace.editing
        self._document, self._timeline = workspace.document, workspace.timeline
        editing, actions = self._editing, workspace.actions
        commands: dict[str, Callable[[Edit], object]] = {
            "switch_edit": lambda edit: editing.switch(edit, not edit.on),
            "go_to_edit": self._go_to,
            "hear_edit": self._hear,
            "measure_again": editing.measure_again,
            "move_up": partial(self._move, -1),
            "move_down": partial(self._move, 1),
            "delete_edit": self._delete,
            "leave_edit": lambda _: self._document.choose_edit(None),
        }
        for name, command in commands.items():
            actions[name].triggered.connect(partial(self._on_chosen, command))
        for task in EFFECT_KEYS:
            actions[task].triggered.connect(partial(self._add, EFFECTS[task]))
        actions["new_take"].triggered.connect(self._document.copy_take)
        self._timeline.selected.connect(self._follow_selection)

    def _on_chosen(self, command: Callable[[Edit], object], *_: object) -> None:
        if edit := self._editing.chosen:
            command(edit)

    def _add(self, effect: type[Effect], *_: object) -> None:
        if (span := self._timeline.selection) and not self._timeline.boxes:
            step = effect.suited_to(span, self._timeline.length)
            self._editing.add(edit := Edit(step, self._workspace.plan.region(span)))
            self._document.choose_edit(edit)

    def _row(self, edit: Edit) -> int:
        return [one.key for one in self._editing.edits].index(edit.key)

    def _move(self, way: int, edit: Edit) -> None:
        self._editing.move(edit, max(self._row(edit) + way, 0))

    def _delete(self, edit: Edit) -> None:
        self._editing.delete(edit)
        self._document.choose_edit(None)

    def _span(self, edit: Edit) -> range:
        return self._timeline.span(edit.region.span.start, edit.region.span.stop)

    def _go_to(self, edit: Edit) -> None:
        span, timeline = self._span(edit), self._timeline
        self._workspace.choose_edit(edit)
        width = max(3 * len(span), _LEAST_VIEW_SECONDS * timeline.rate)
        timeline.centre_on((span.start + span.stop) / 2, width)

    def _hear(self, edit: Edit) -> None:
        document, player = self._document, self._workspace.player
        if document.removed and document.removed_by:
            player.pause()
            document.hear_removed(False)
        elif document.working:
            document.pick(document.working)
            self._workspace.choose_edit(edit)
            document.hear_removed(True)
            player.play()

    def _follow_selection(self) -> None:
        """A new selection leaves an edit that has its own, unless that may learn from it."""
        edit, selection = self._editing.chosen, self._timeline.selection
        if edit and selection and (self._timeline.boxes or edit.step.boxes):
            if self._timeline.boxes != edit.step.boxes:
                self._document.choose_edit(None)
            return
        if not edit or len(span := self._span(edit)) == self._timeline.length:
            return
        learns = any(option.learn for option in edit.step.declared().values())
        if selection and selection != span and not learns:
            self._document.choose_edit(None)

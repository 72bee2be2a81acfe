"""The card for clicks and dropouts."""

from functools import partial

import numpy as np
from PySide6.QtWidgets import QWidget

from spare_engine.edits.take import Take
from spare_engine.steps.clicks.detection import completed
from spare_engine.steps.clicks.events import Clicks
from spare_engine.steps.clicks.options import Declick
from spare_engine.steps.kinds import KINDS
from spare_gui.controls import ActionButton, row_of
from spare_gui.jobs import in_background
from spare_gui.repairs.card import Card, Plots
from spare_gui.repairs.clicks.marks import EventMarks
from spare_gui.repairs.editors import HeldEditor
from spare_gui.repairs.sensitivity import SensitivityEditor
from spare_gui.workspace import Workspace

_EVENT_SECONDS = 0.03  # The widest view in which a click can be made out.
_MOVES = ("previous_click", "next_click")


class ClicksCard(Card):
    """In a long recording the events of the remaining blocks are found in the background."""

    task = Declick.task
    colour = "clicks"
    hint = "If you can hear some, raise the sensitivity, or select one and press Rebuild."

    def __init__(self, workspace: Workspace) -> None:
        sensitivity, gaps = SensitivityEditor(Declick.declared()["sensitivity"]), HeldEditor()
        buttons = {name: ActionButton(workspace.actions[name]) for name in _MOVES}
        gaps.chart = QWidget()
        gaps.chart.setLayout(row_of(*buttons.values()))
        super().__init__(workspace, {"sensitivity": sensitivity, "gaps": gaps})
        self.sensitivity, self.buttons = sensitivity, buttons
        self.marks: EventMarks | None = None
        self._clicks, self._asked = Clicks(), object()
        self._queue = workspace.jobs.queue()
        for name in _MOVES:
            workspace.actions[name].triggered.connect(partial(self._move, name == _MOVES[1]))
        workspace.document.opened.connect(self._forget)

    @property
    def stretches(self) -> bool:
        return False

    def mark(self, plots: Plots) -> None:
        self.marks = EventMarks(plots)

    def words(self, take: Take) -> str:
        """The count is of the recording, until Restore has the true one."""
        working, step = self.plan.take, self.plan.step(self.task)
        for edit in working.active if working else ():
            own = edit.by_restore and edit.step.task == self.task
            whole = edit.region.covers(take.audio.shape)
            if working and own and whole and edit.step.damage_options == step.damage_options:
                return working.layers[edit.key].words
        words = self.kind.describe(self._clicks)
        if not self._clicks.whole:
            return words + ", counting…" * self._queue.busy
        tasks = list(KINDS)
        # They are sought anew in what the steps before have left.
        later = any(map(self.plan.ticked, tasks[: tasks.index(self.task)])) and not step.by_hand
        return "About " * (later and any(self._clicks.counts)) + words

    def follow(self, take: Take) -> None:
        values = self.plan.options[self.task].values
        step = Declick(sensitivity=values["sensitivity"], gaps=values["gaps"])
        local = self.plan.judged if self.plan.is_local(self.task) else None
        if (asked := (take, step, self.plan.in_view(self.task), local)) != self._asked:
            self._asked = asked
            self._queue.drop()
            if step.damage_given:
                work = partial(self.kind.detect, take.audio, take.format.rate, step)
                self._queue.submit(in_background(work), self._found)
            elif local:
                self._clicks = local.found[self.task]
            else:
                self._hold(take.found[self.task])

    def refresh(self) -> None:
        super().refresh()
        shown = self.plan.source and self.plan.in_view(self.task)
        self.workspace.actions.enable(shown and len(self._clicks.events), *_MOVES)
        if self.marks:
            self.marks.show(self._clicks if shown else Clicks())

    def _forget(self) -> None:
        self._queue.drop()
        self._clicks, self._asked = Clicks(), object()
        self.refresh()

    def _hold(self, clicks: Clicks) -> None:
        self._clicks, take = clicks, self.plan.source
        if take and not clicks.whole and self.plan.in_view(self.task):
            work = partial(completed, take.audio, take.format.rate, clicks)
            self._queue.submit(in_background(work), self._found)

    def _found(self, clicks: Clicks) -> None:
        self._hold(clicks)
        self.refresh()

    def _move(self, forward: bool) -> None:
        timeline, events = self.workspace.timeline, self._clicks.events
        row = np.searchsorted(events[:, 0], timeline.playhead + forward) - (not forward)
        if 0 <= row < len(events):
            start, stop = events[row, :2].tolist()
            timeline.seek(start)
            width = max(min(timeline.width, _EVENT_SECONDS * timeline.rate), 3 * (stop - start))
            timeline.centre_on((start + stop) / 2, width)
        else:
            side = "after" if forward else "before"
            timeline.point_at(None, f"There is no click {side} the playhead.")

"""The card for clicks and dropouts."""

from functools import partial

import numpy as np
from PySide6.QtWidgets import QWidget

from spare_engine.edits.edit import Edit
from spare_engine.edits.take import Take
from spare_engine.steps.clicks.detection import completed
from spare_engine.steps.clicks.events import Clicks
from spare_engine.steps.clicks.options import Declick
from spare_engine.steps.clicks.ranking import Listed, by_size
from spare_engine.steps.kinds import KINDS
from spare_gui.controls import ActionButton, row_of
from spare_gui.jobs import in_background
from spare_gui.repairs.card import Card, Plots
from spare_gui.repairs.clicks.click_list import ClickList
from spare_gui.repairs.clicks.marks import EventMarks
from spare_gui.repairs.editors import HeldEditor
from spare_gui.repairs.sensitivity import SensitivityEditor
from spare_gui.workspace import Workspace

_EVENT_SECONDS = 0.03  # The widest view in which a click can be made out.
_MOST_ROWS = 300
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
        keep, table = HeldEditor(), ClickList()
        keep.chart = table
        super().__init__(workspace, {"sensitivity": sensitivity, "gaps": gaps, "put_back": keep})
        self.table, self._ranked, self._ranking = table, Clicks(), workspace.jobs.queue()
        table.chosen.connect(lambda row: self._go_to(row.span))
        table.toggled.connect(self._rebuild)
        self.sensitivity, self.buttons = sensitivity, buttons
        self.marks: EventMarks | None = None
        self._clicks, self._asked = Clicks(), object()
        self._queue = workspace.jobs.queue()
        for name in _MOVES:
            workspace.actions[name].triggered.connect(partial(self._move, name == _MOVES[1]))
        workspace.document.opened.connect(self._forget)

    @property
    def stretches(self) -> bool:
        return super().stretches and any(self._clicks.counts)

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
        self._rank()

    def _rank(self) -> None:
        """Only while the card is open, since each click has to be read."""
        take, clicks = self.plan.source, self._clicks
        if clicks is not self._ranked and (self.plan.opened == self.task or not take):
            self._ranked = clicks
            self._ranking.drop()
            self._list([])
            if take and clicks.whole and len(clicks.events):
                work = partial(by_size, take.audio, clicks.events)
                self._ranking.submit(in_background(work), self._list)
        self._show_ticks()

    def _list(self, rows: list[Listed]) -> None:
        document = self.workspace.document
        speakers = document.speakers if rows else ()
        self.table.show_rows(rows[:_MOST_ROWS], self.workspace.timeline.rate, speakers)
        self.form.editors["put_back"].offer(bool(rows))
        self._show_ticks()

    def _show_ticks(self) -> None:
        self.table.set_ticks(one.frame not in self._kept(one) for one in self.table.rows)

    def _edit_at(self, row: Listed) -> Edit | None:
        """The chosen edit, or else the first that looks for clicks there."""
        plan = self.plan
        edits = (one for one in (plan.take.active if plan.take else ()) if not one.step.by_hand)
        own = (one for one in edits if one.step.task == self.task and one.region.touches(row.span))
        return plan.edit or next(own, None)

    def _kept(self, row: Listed) -> tuple[int, ...]:
        edit = self._edit_at(row)
        return (edit.step if edit else self.plan.options[self.task]).values.get("put_back") or ()

    def _rebuild(self, row: Listed, wanted: bool) -> None:
        """A click that an edit has rebuilt is put back at once."""
        kept = {*self._kept(row), row.frame} - ({row.frame} if wanted else set())
        if (edit := self._edit_at(row)) and not self.plan.edit:
            self.workspace.document.choose_edit(edit)
        self.plan.set_option(self.task, "put_back", tuple(kept))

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
            self._go_to(range(*events[row, :2].tolist()))
        else:
            side = "after" if forward else "before"
            timeline.point_at(None, f"There is no click {side} the playhead.")

    def _go_to(self, span: range) -> None:
        timeline = self.workspace.timeline
        timeline.seek(span.start)
        width = max(min(timeline.width, _EVENT_SECONDS * timeline.rate), 3 * len(span))
        timeline.centre_on((span.start + span.stop) / 2, width)

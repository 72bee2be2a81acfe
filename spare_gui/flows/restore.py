"""Restore, Restore selection and Rebuild."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from spare_engine.edits.edit import Edit, steps_of
from spare_engine.edits.take import Take
from spare_engine.edits.warming import warm_up
from spare_engine.framework.patterns import BUILT_IN_NAMES
from spare_engine.steps.finding import Verdict
from spare_engine.steps.kinds import KINDS
from spare_engine.steps.step import MethodStep
from spare_gui.document.editing import Change
from spare_gui.document.restoring import Restoration, Unchanged
from spare_gui.repairs.card import Card
from spare_gui.workspace import Workspace


class RestoreFlow(QObject):
    def __init__(self, workspace: Workspace, window: QWidget, cards: Mapping[str, Card]) -> None:
        super().__init__(window)
        self._workspace, self._plan = workspace, workspace.plan
        self._document, self._cards = workspace.document, cards
        self._warming = workspace.jobs.queue()
        self._warm = False
        self._told_of: object = None
        self._awaited: range | None = None  # A selection to restore as soon as it is judged.
        actions = workspace.actions
        actions["restore"].triggered.connect(lambda: self._restore(None))
        actions["restore_selection"].triggered.connect(self._restore_selection)
        self._plan.changed.connect(self._go_on)
        for signal in (actions["cancel"].triggered, workspace.starting):
            signal.connect(self._give_up)
        actions["rebuild"].triggered.connect(self._rebuild)
        actions["reuse"].triggered.connect(self._reuse)
        actions["cancel"].triggered.connect(workspace.work.cancel)
        self._document.opened.connect(self._warm_up)

    def _warm_up(self) -> None:
        """Load the engine while the user looks at the first recording."""
        if self._document.ready and not self._warm:
            self._warm = True
            self._warming.submit(warm_up, lambda _: None)

    def _restore_selection(self) -> None:
        self._document.choose_edit(None)
        self._awaited = self._workspace.timeline.selection
        self._go_on()

    def _go_on(self) -> None:
        span, judged = self._plan.selection, self._plan.judged
        if not (judged and span and span == self._awaited):
            self._give_up()
        elif not judged.pending:
            self._give_up()
            self._restore(span)

    def _give_up(self) -> None:
        self._awaited = None

    def _restore(self, span: range | None) -> None:
        self._document.choose_edit(None)
        plan, take = self._plan, self._plan.take
        if not (take and (steps := self._workspace.steps_to_run(selected=bool(span)))):
            return
        verdict = take.verdict if plan.selection and not span else plan.verdict
        offered = [t for t in KINDS if verdict(t) is Verdict.POSSIBLE and t not in plan.ticks]
        restoration = Restoration(steps, plan.region(span))
        if list(map(id, restoration.apply(take.edits))) == list(map(id, take.edits)):
            self._workspace.actions["preview"].setChecked(False)
            self._document.pick(take)
            self._workspace.tell("The list has these repairs already. Change a card, or an edit.")
        else:
            self._submit("restore", "Restoring", restoration, offered)

    def _rebuild(self) -> None:
        timeline = self._workspace.timeline
        if (span := timeline.selection) and not timeline.boxes:
            self._document.choose_edit(None)
            gap: dict[str, Any] = {"sensitivity": None, "gaps": [(span.start, span.stop)]}
            step = replace(self._plan.step("declick"), **gap)
            if self._workspace.can_run([step]):
                self._submit("rebuild", "Rebuilding", Restoration([step], self._plan.region(span)))

    def _submit(
        self, label: str, doing: str, restoration: Restoration, offered: Sequence[str] = ()
    ) -> None:
        doubled = restoration.doubled(self._workspace.editing.edits)
        done = partial(self._tell_of, restoration, offered, len(doubled))
        self._workspace.editing.submit(
            Change(label, restoration.apply, doing, None, restoration.check, done, self.explain)
        )

    def _tell_of(
        self, restoration: Restoration, offered: Sequence[str], doubled: int, take: Take
    ) -> None:
        edits = restoration.among(take)
        tasks = {edit.step.task for edit in edits}
        problems = [problem for edit in edits if (problem := take.layers[edit.key].problem)]
        left = " and ".join(task.capitalize() for task in offered if task not in tasks)
        offer = f"Still only offered: {left}. Press Hear on a card, and tick it to take that too."
        which = "A selection's repair is" if doubled == 1 else f"{doubled} selections' repairs are"
        notes = [f"{which} switched off, so that nothing is mended twice."] * bool(doubled)
        notes += [offer] * bool(left)
        notes += [
            f"{step.task.capitalize()} was left out, as its damage was not sure in its turn. "
            "To take it too, untick its card and tick it again."
            for step in steps_of(restoration.edits)
            if step.if_found and step.task not in tasks
        ]
        if problems or notes:
            (self._workspace.warn if problems else self._workspace.tell)(" ".join(problems + notes))
        else:
            self._tell_of_idle_patterns(edits)

    def _tell_of_idle_patterns(self, edits: Sequence[Edit]) -> None:
        """Once for each choice of patterns."""
        patterns = self._workspace.patterns.patterns
        steps = [s for s in steps_of(edits) if isinstance(s, MethodStep) and not s.by_hand]
        if patterns in (BUILT_IN_NAMES, self._told_of) or any(s.uses("patterns") for s in steps):
            return
        if steps:
            self._told_of = patterns
            text = f"Your patterns played no part: {steps[0].method.capitalize()} has none."
            self._workspace.offered.emit(
                text, "Restore with Social", partial(self._socially, edits)
            )

    def _socially(self, edits: Sequence[Edit]) -> None:
        for step in steps_of(edits):
            if isinstance(step, MethodStep):
                self._plan.set_option(step.task, "method", "social")
        if edits[0].by_restore:
            self._workspace.actions["restore"].trigger()
            return
        for edit in edits:
            if isinstance(edit.step, MethodStep):
                patterns = self._workspace.patterns.patterns
                social = replace(edit.step, method="social", patterns=patterns)
                self._workspace.editing.retune(edit, social)

    def explain(self, error: Exception) -> None:
        """Tell of a failure. A step that changed nothing gets its card's advice."""
        if isinstance(error, Unchanged) and error.layers:
            edits = ((layer.problem, layer.edit) for layer in error.layers)
            reasons = (
                problem or self._cards[edit.step.task].nothing_done(edit.step, edit.damage)
                for problem, edit in edits
            )
            self._workspace.warn(" ".join(reasons))
        else:
            self._workspace.jobs.report(error)

    def _reuse(self) -> None:
        take = self._document.current
        if take and take.steps:
            self._plan.adopt([step for step in take.steps if not step.by_hand] or take.steps)

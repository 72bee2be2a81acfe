"""Making takes: Restore, Restore selection, Compare and Degrade."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from spare_engine.edits.warming import warm_up
from spare_engine.framework.patterns import BUILT_IN_NAMES
from spare_engine.methods.settings import ITERATIVE
from spare_engine.steps.finding import Verdict
from spare_engine.steps.kinds import KINDS
from spare_engine.steps.noise.options import Denoise
from spare_engine.steps.step import MethodStep
from spare_gui.document.comparison import SLOTS
from spare_gui.document.making import Degraded, degrade_take
from spare_gui.document.repairing import Unchanged, restore_take
from spare_gui.document.take import Take
from spare_gui.repairs.card import Card
from spare_gui.shell import dialogs
from spare_gui.takes.degrade import DegradeDialog
from spare_gui.workspace import Workspace

_PAST_THE_FADES_SECONDS = 0.011


class RestoreFlow(QObject):
    def __init__(self, workspace: Workspace, window: QWidget, cards: Mapping[str, Card]) -> None:
        super().__init__(window)
        self._workspace, self._window, self._plan = workspace, window, workspace.plan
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
        actions["compare"].triggered.connect(self._compare)
        actions["degrade"].triggered.connect(self._degrade)
        actions["reuse"].triggered.connect(self._reuse)
        actions["cancel"].triggered.connect(workspace.work.cancel)
        self._document.opened.connect(self._warm_up)

    def _warm_up(self) -> None:
        """Load the engine while the user looks at the first recording."""
        if self._document.ready and not self._warm:
            self._warm = True
            self._warming.submit(warm_up, lambda _: None)

    def _restore_selection(self) -> None:
        self._awaited = self._workspace.timeline.selection
        self._go_on()

    def _go_on(self) -> None:
        selected = self._plan.selected
        if not (selected and selected.span == self._awaited):
            self._give_up()
        elif not selected.pending:
            self._give_up()
            self._restore(selected.span)

    def _give_up(self) -> None:
        self._awaited = None

    def _restore(self, span: range | None) -> None:
        plan, source = self._plan, self._plan.source
        if source and (steps := self._workspace.steps_to_run(selected=bool(span))):
            verdict = plan.verdict if span else source.verdict
            offered = [t for t in KINDS if verdict(t) is Verdict.POSSIBLE and t not in plan.ticks]
            work = partial(restore_take, source, steps, span, channel=plan.channel)
            self._workspace.start(
                "Restoring", work, partial(self._add, offered=offered), self._failed
            )

    def _rebuild(self) -> None:
        """Of the take that is heard, so that one repair by hand follows another."""
        take, span = self._document.chosen, self._workspace.timeline.selection
        if take and span:
            gap: dict[str, Any] = {"sensitivity": None, "gaps": [(span.start, span.stop)]}
            step = replace(self._plan.step("declick"), **gap)
            margin = round(_PAST_THE_FADES_SECONDS * take.format.rate)
            around = range(max(span.start - margin, 0), min(span.stop + margin, take.length))
            if self._workspace.can_run([step]):
                work = partial(restore_take, take, (step,), around, channel=self._plan.channel)
                self._workspace.start("Rebuilding", work, self._add, self._failed)

    def _add(self, take: Take, offered: Sequence[str] = ()) -> None:
        self._document.add(take)
        left = " and ".join(task.capitalize() for task in offered if task not in take.tasks)
        offer = f"Still only offered: {left}. Press Hear on a card, and tick it to take that too."
        if take.problems:
            self._workspace.warn(" ".join([*take.problems, *[offer] * bool(left)]))
        elif left:
            self._workspace.tell(offer)
        else:
            self._tell_of_idle_patterns(take)

    def _tell_of_idle_patterns(self, take: Take) -> None:
        """Once for each choice of patterns."""
        patterns = self._workspace.patterns.patterns
        steps = [step for step in take.steps if isinstance(step, MethodStep) and not step.by_hand]
        if patterns in (BUILT_IN_NAMES, self._told_of) or any(s.uses("patterns") for s in steps):
            return
        if steps:
            self._told_of = patterns
            text = f"Your patterns played no part: {steps[0].method.capitalize()} has none."
            self._workspace.offered.emit(text, "Restore with Social", partial(self._socially, take))

    def _socially(self, take: Take) -> None:
        for step in take.steps:
            if isinstance(step, MethodStep):
                self._plan.social_wanted.emit(step.task)
        whole = take.span is None or len(take.span) == take.length
        self._workspace.actions["restore" if whole else "restore_selection"].trigger()

    def _failed(self, error: Exception) -> None:
        if isinstance(error, Unchanged) and error.report.stages:
            reasons = (
                stage.problem or self._cards[stage.step.task].nothing_done(stage.step, stage.damage)
                for stage in error.report.stages
            )
            self._workspace.warn(" ".join(reasons))
        else:
            self._workspace.jobs.report(error)

    def _compare(self) -> None:
        """A cancel keeps those that are done."""
        source = self._plan.source
        if source is None or not self._workspace.can_run([self._plan.settings(method="social")]):
            return
        methods = _rivals(self._plan.settings(), source)
        variants = [self._plan.settings(method=method) for method in methods]
        made: list[Take] = []

        def run_next() -> None:
            settings = variants[len(made)]
            label = f"{settings.method.capitalize()} ({len(made) + 1} of {len(variants)})"
            work = partial(restore_take, source, (settings,), None, channel=self._plan.channel)
            self._workspace.start(label, work, done, self._failed)

        def done(take: Take) -> None:
            self._document.add(take, against=made[-1] if made else None)
            made.append(take)
            if len(made) < len(variants):
                run_next()
            else:
                references = [one for one in (self._document.original, source) if one]
                self._workspace.comparison.show([*references[: SLOTS - len(made)], *made])
                self._workspace.actions["show_compare"].trigger()

        run_next()

    def _degrade(self) -> None:
        dialog = DegradeDialog(self._window, self._workspace)

        def accepted() -> None:
            assert dialog.source.take is not None
            damage = dialog.degradation()
            self._plan.task_wanted.emit(damage.task)
            work = partial(degrade_take, dialog.source.take, self._document.original, damage)
            self._workspace.start("Degrading", work, done)

        def done(degraded: Degraded) -> None:
            scored = self._document.original is not None
            self._document.add(degraded.take, original=degraded.original)
            if scored and degraded.original:
                self._workspace.warn(
                    f"All takes are now scored against {self._document.name(degraded.original)}, "
                    "so the figures of the earlier ones do not hold. Undo brings them back."
                )

        dialog.accepted.connect(accepted)
        dialogs.show(dialog)

    def _reuse(self) -> None:
        take = self._document.current
        if take and take.steps:
            self._plan.wanted.emit(take.steps)


def _rivals(step: MethodStep, source: Take) -> list[str]:
    """Plain, social, the network if it is speech, and the step's own method if that is another."""
    methods = [*ITERATIVE, step.method]
    if isinstance(step, Denoise):
        heard = step.content == "auto" and source.base_for([step.task]).found[step.task].speech
        if heard or step.content == "speech":
            the_same = step.method == "fusion" and not step.damage_given
            methods[len(ITERATIVE) :] = ["network", *[step.method] * (not the_same)]
    return list(dict.fromkeys(methods))

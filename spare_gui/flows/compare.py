"""Plain against social, and Try each method. Both end with Plain on A and Social on B."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from spare_engine.edits.take import Take
from spare_engine.methods.settings import ITERATIVE
from spare_engine.monitor import Monitor
from spare_engine.project.snapshot import SLOTS
from spare_engine.steps.kinds import METHOD_TASKS
from spare_engine.steps.noise.options import Denoise
from spare_engine.steps.step import MethodStep, Step
from spare_engine.study.examples import FIRST_COMPARED
from spare_gui.document.cases import Variant
from spare_gui.document.editing import edited_take
from spare_gui.document.restoring import Restoration
from spare_gui.flows.degrade import DegradeFlow
from spare_gui.flows.open import OpenFlow
from spare_gui.jobs import Failure
from spare_gui.shell import dialogs
from spare_gui.workspace import Workspace


class CompareFlow(QObject):
    def __init__(
        self, workspace: Workspace, window: QWidget, opening: OpenFlow, failed: Failure
    ) -> None:
        super().__init__(window)
        self._workspace, self._window, self._plan = workspace, window, workspace.plan
        self._opening, self._failed = opening, failed
        self._degrading = DegradeFlow(workspace, window)
        workspace.actions["compare"].triggered.connect(self._try_each_method)
        workspace.actions["plain_social"].triggered.connect(self._both_ways)

    def on_example(self) -> None:
        variants = tuple(map(Variant, ITERATIVE))
        self._opening.open_example(
            FIRST_COMPARED, variants, lambda: self._show(self._workspace.document.takes[-2:])
        )

    def on_file(self) -> None:
        def chosen(paths: list[Path]) -> None:
            self._opening.open(paths[0], self._both_ways)

        how = ("Compare plain with social on", self._workspace.folder, dialogs.AUDIO)
        dialogs.choose_files(self._window, *how, chosen)

    def _both_ways(self) -> None:
        """The ticked cards, or else the damage that is possible. A sound recording gets some."""
        plan = self._plan
        self._workspace.document.choose_edit(None)
        tasks = [step.task for step in plan.steps]
        if not set(tasks) & set(METHOD_TASKS) and plan.source:
            tasks += [task for task in METHOD_TASKS if plan.source.verdict(task)][:1]
        if not set(tasks) & set(METHOD_TASKS):
            self._workspace.tell(
                "It has no damage that the paper's methods mend, so choose some to do to it."
            )
            self._degrading.ask(self._both_ways_on_new_damage)
            return
        unforced = {step.task for step in plan.steps if step.if_found}
        self._run(
            {
                method: [
                    replace(self._by(method, task), if_found=task in unforced)
                    for task in plan.options
                    if task in tasks
                ]
                for method in ITERATIVE
            }
        )

    def _both_ways_on_new_damage(self) -> None:
        if any(step.task in METHOD_TASKS for step in self._plan.steps):
            self._both_ways()
        else:
            self._workspace.tell("Plain and Social do not mend that. Degrade it in another way.")

    def _by(self, method: str, task: str) -> Step:
        step = self._plan.options[task]
        return (replace(step, method=method) if isinstance(step, MethodStep) else step).acting

    def _try_each_method(self) -> None:
        if source := self._plan.source:
            methods = _rivals(self._plan.settings(), source)
            self._run({method: [self._plan.settings(method=method)] for method in methods})

    def _run(self, lists: Mapping[str, Sequence[Step]]) -> None:
        """A take for each method. A cancel keeps those that are done."""
        source, region, made = self._plan.source, self._plan.region(None), list[Take]()
        if source is None or not self._workspace.can_run(lists["social"]):
            return

        def run_next() -> None:
            method = list(lists)[len(made)]
            label = f"{method.capitalize()} ({len(made) + 1} of {len(lists)})"
            work = partial(_restored, source, Restoration(lists[method], region), method)
            self._workspace.start(label, work, done, self._failed)

        def done(take: Take) -> None:
            self._workspace.document.add(take, against=made[-1] if made else None)
            made.append(take)
            if len(made) < len(lists):
                run_next()
            else:
                self._show(made)

        run_next()

    def _show(self, made: Sequence[Take]) -> None:
        workspace, document = self._workspace, self._workspace.document
        references = [one for one in (document.original, made[0].source) if one]
        document.set_pair(*made[: len(ITERATIVE)])
        workspace.comparison.show([*references[: SLOTS - len(made)], *made])
        workspace.display.show_tab("Compare")


def _restored(source: Take, restoration: Restoration, method: str, monitor: Monitor) -> Take:
    take, report = edited_take(source, restoration.edits, monitor)
    restoration.check(take, report)
    return replace(take, name=f"{method.capitalize()} repair") if take.tasks[1:] else take


def _rivals(step: MethodStep, source: Take) -> list[str]:
    """Plain, social, the network if it is speech, and the step's own method if that is another."""
    methods = [*ITERATIVE, step.method]
    if isinstance(step, Denoise):
        heard = step.content == "auto" and source.found[step.task].speech
        if heard or step.content == "speech":
            the_same = step.method == "fusion" and not step.damage_given
            methods[len(ITERATIVE) :] = ["network", *[step.method] * (not the_same)]
    return list(dict.fromkeys(methods))

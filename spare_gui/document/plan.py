"""The repair that the panel describes at present."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from PySide6.QtCore import QObject, Signal

from spare_engine.region import Regions, within
from spare_engine.steps.finding import Verdict
from spare_engine.steps.kinds import KINDS, METHOD_TASKS, Findings
from spare_engine.steps.registry import Steps
from spare_engine.steps.step import MethodStep, Step
from spare_gui.document.take import Take


def acting(step: Step) -> Step:
    """`step` with the defaults for the options that have no effect."""
    return type(step)(if_found=step.if_found, **step.altered)


@dataclass(frozen=True, eq=False)
class Selected:
    """What was `found` in a `span`. While that is `pending`, the whole take's findings stand in."""

    span: range
    found: Findings
    pending: bool = False


class Plan(QObject):
    """The panel writes it.

    options  each card's values, whether they act or not
    ticks    the user's own; a card without one is ticked if its damage is sure
    selected the selection, which the cards follow if there is one
    channel  the only one to restore, if not all
    opened   the task of the card that is open
    """

    changed = Signal()
    wanted = Signal(object)  # Asks the panel to show these steps, and no others.
    task_wanted = Signal(str)  # Asks it to tick only this card, as it is.
    social_wanted = Signal(str)  # Asks it to give this card that method.
    reset_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.source: Take | None = None
        self.options: Mapping[str, Step] = {task: kind.step() for task, kind in KINDS.items()}
        self.ticks: Mapping[str, bool] = {}
        self.opened: str | None = None
        self.channel: int | None = None
        self.selected: Selected | None = None

    @property
    def recipe(self) -> Steps:
        """For any recording: a card that the user has left alone runs where it is needed."""
        return tuple(
            replace(self.step(task), if_found=task not in self.ticks)
            for task in KINDS
            if self.ticks.get(task, True)
        )

    @property
    def steps(self) -> Steps:
        """For all of the source."""
        return tuple(step for step in self.recipe if self._runs(step.task, None))

    @property
    def ticked_steps(self) -> Steps:
        """For the selection, or without one for all of the source."""
        return tuple(step for step in self.recipe if self.ticked(step.task))

    def found(self, task: str) -> Any:
        """In the selection, or else in the source. So are `verdict` and `where`."""
        assert self.source
        return (self.selected or self.source).found[task]

    def verdict(self, task: str) -> Verdict:
        return self._verdict(task, self.selected)

    def where(self, task: str) -> Regions:
        if not (self.source and self.verdict(task)):
            return ()
        regions = KINDS[task].where(self.found(task), self.source.audio.shape)
        return within(regions, self.selected.span) if self.selected else regions

    def is_local(self, task: str) -> bool:
        """Whether the selection shows damage that the whole source does not, or not so surely."""
        span = self.selected.span if self.selected else None
        return bool(self.source and self.verdict(task) > self.source.verdict(task, span))

    def step(self, task: str) -> Step:
        return acting(self.options[task])

    def ticked(self, task: str) -> bool:
        return self._runs(task, self.selected)

    def _runs(self, task: str, selected: Selected | None) -> bool:
        given = self.source is not None and self.options[task].damage_given
        return self.ticks.get(task, given or self._verdict(task, selected) is Verdict.SURE)

    def _verdict(self, task: str, selected: Selected | None) -> Verdict:
        part = (selected.span, selected.found) if selected else ()
        return self.source.verdict(task, *part) if self.source else Verdict.NONE

    def in_view(self, task: str) -> bool:
        """Whether the plots should mark its damage."""
        return task == self.opened or self.ticked(task)

    def settings(self, **changes: Any) -> MethodStep:
        """The step that Compare, Patterns and Inside are about: the open card's, if it can be."""
        likely = (self.opened or "", *filter(self.ticked, KINDS), METHOD_TASKS[-1])
        task = next(task for task in likely if task in METHOD_TASKS)
        step = acting(replace(self.options[task], **changes))
        assert isinstance(step, MethodStep)
        return step

    def set_channel(self, channel: int | None) -> None:
        if channel != self.channel:
            self.channel = channel
            self.changed.emit()

    def set(
        self,
        source: Take | None,
        options: Mapping[str, Step],
        ticks: Mapping[str, bool],
        opened: str | None,
        selected: Selected | None,
    ) -> None:
        new = (source, options, ticks, opened, selected)
        if new != (self.source, self.options, self.ticks, self.opened, self.selected):
            self.source, self.options, self.ticks, self.opened, self.selected = new
            self.changed.emit()

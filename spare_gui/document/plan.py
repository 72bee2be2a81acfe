"""The repair that the panel describes at present."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject, Signal

from spare_engine.chain.steps import Steps
from spare_engine.damage.kind import MethodStep, Step
from spare_engine.damage.kinds import KINDS, METHOD_TASKS
from spare_gui.document.take import Take


def acting(step: Step) -> Step:
    """`step` with the defaults for the options that have no effect."""
    return type(step)(if_found=step.if_found, **step.altered)


class Plan(QObject):
    """The panel writes it.

    options  each card's values, whether they act or not
    ticks    the user's own; a card without one is ticked if its damage is worth repairing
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
        """For the source."""
        return tuple(step for step in self.recipe if self.ticked(step.task))

    def step(self, task: str) -> Step:
        return acting(self.options[task])

    def ticked(self, task: str) -> bool:
        needed = self.source is not None and (
            self.source.needs(task) or self.options[task].damage_given
        )
        return self.ticks.get(task, needed)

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
    ) -> None:
        if (source, options, ticks, opened) != (self.source, self.options, self.ticks, self.opened):
            self.source, self.options, self.ticks, self.opened = source, options, ticks, opened
            self.changed.emit()

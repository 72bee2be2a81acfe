"""Hear: what a step that is only offered would remove, looped. It makes no take."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

from PySide6.QtCore import QObject

from spare_engine.audio import Difference
from spare_engine.edits.edit import Edit
from spare_engine.edits.renderer import render
from spare_engine.edits.take import Take
from spare_engine.errors import InputError
from spare_engine.monitor import Monitor
from spare_engine.region import Region, Regions
from spare_engine.steps.finding import Verdict
from spare_engine.steps.kinds import KINDS
from spare_engine.steps.step import Step
from spare_gui.playback.player import Audition
from spare_gui.repairs.card import Card
from spare_gui.workspace import Workspace

_SECONDS = 4
_LEAST_SECONDS = 1  # Around a click, so that the loop does not turn it into a buzz.
_MOST_TRIES = 100
_LABEL = "Finding what it would remove"


class HearFlow(QObject):
    """It ends with the playing, and when anything else is to be heard or done."""

    def __init__(self, workspace: Workspace, cards: Mapping[str, Card]) -> None:
        super().__init__(workspace)
        self._workspace, self._plan, self._player = workspace, workspace.plan, workspace.player
        self._cards = cards
        self._task: str | None = None
        self._asked: object = None
        self._heard: Audition | None = None
        for task, card in cards.items():
            card.hear.clicked.connect(partial(self._press, task))
        for signal in (
            workspace.document.opened,
            workspace.document.changed,
            workspace.timeline.selected,
            workspace.actions["cancel"].triggered,
            workspace.actions["stop"].triggered,
        ):
            signal.connect(self._end)
        workspace.starting.connect(self._give_way)
        workspace.timeline.sought.connect(self._follow_player)
        workspace.work.changed.connect(self._enable)
        self._player.changed.connect(self._follow_player)
        self._plan.changed.connect(self._redo)

    def _give_way(self, label: str) -> None:
        if label != _LABEL:
            self._end()

    def _enable(self) -> None:
        """A preview gives way, and other work must end first."""
        workspace = self._workspace
        free = not workspace.work.job or self._task or workspace.actions["preview"].isChecked()
        for card in self._cards.values():
            card.hear.setEnabled(bool(free))

    def _press(self, task: str) -> None:
        again = task == self._task
        self._end()
        if not again:
            self._workspace.actions["preview"].setChecked(False)
            self._task = task
            self._redo()
        self._show()

    def _redo(self) -> None:
        """It follows the card's options."""
        plan, task = self._plan, self._task
        if task is None:
            return
        step = replace(plan.step(task), if_found=False)
        if plan.source is None or step.damage_given or plan.verdict(task) is not Verdict.POSSIBLE:
            self._end()
        elif (asked := (plan.source, step, plan.channel, plan.judged)) != self._asked:
            self._asked = asked
            self._workspace.work.drop()
            if not self._workspace.can_run([step]):
                self._end()
                return
            timeline = self._workspace.timeline
            bounds = timeline.selection or range(timeline.length)
            spans = _spans(plan.where(task), timeline.playhead, bounds, timeline.rate)
            take = plan.take if plan.take and plan.selection else plan.source
            work = partial(
                _removed, take, step, plan.found(task), spans, plan.region(None).channels
            )
            self._workspace.start(_LABEL, work, self._play, self._failed)

    def _play(self, audition: Audition) -> None:
        assert audition.span
        timeline, self._heard = self._workspace.timeline, None
        self._player.pause()
        self._player.audition(audition)
        timeline.seek(audition.span.start)
        self._heard = audition if self._task else None
        self._workspace.hearing = bool(self._task)
        self._player.play()

    def _failed(self, error: Exception) -> None:
        self._end()
        self._workspace.jobs.report(error)

    def _follow_player(self) -> None:
        heard, cue = self._heard, self._player.cue
        if heard is None or heard.span is None:
            return
        if not (cue and cue.audio is heard.audio):  # Another audition has taken over.
            self._heard = None
            self._end()
        elif not (
            self._player.playing
            and heard.span.start <= self._workspace.timeline.playhead <= heard.span.stop
        ):
            self._end()

    def _end(self) -> None:
        task, heard = self._task, self._heard
        self._task = self._asked = self._heard = None
        self._workspace.hearing = False
        if task and (job := self._workspace.work.job) and job.label == _LABEL:
            self._workspace.work.drop()
        if heard:
            self._player.pause()
            self._player.audition(None)
        if task:
            self._show()

    def _show(self) -> None:
        for task, card in self._cards.items():
            card.hear.setChecked(task == self._task)
            card.hear.setText("Stop" if task == self._task else "Hear")


def _spans(regions: Regions, playhead: int, bounds: range, rate: int) -> Iterator[range]:
    """A few seconds at a time: from the playhead if it is in a region, or else in the longest."""
    for region in sorted(regions, key=lambda one: (playhead not in one.span, -len(one.span))):
        own = region.span
        length = min(max(len(own), _LEAST_SECONDS * rate), _SECONDS * rate, len(bounds))
        if len(own) <= length:
            starts = [(own.start + own.stop - length) // 2]
        else:
            here = playhead if playhead in own[1:] else (own.start + own.stop - length) // 2
            starts = [*range(here, own.stop, length), *range(own.start, here, length)]
            starts = [min(start, own.stop - length) for start in starts]
        for start in starts:
            first = min(max(start, bounds.start), bounds.stop - length)
            yield range(first, first + length)


def _removed(
    take: Take,
    step: Step,
    found: Any,
    spans: Iterator[range],
    channels: tuple[int, ...],
    monitor: Monitor,
) -> Audition:
    """The first of the `spans` from which the step takes anything."""
    rate = take.format.rate
    damage = KINDS[step.task].detect(take.audio, rate, step, monitor.part(0, 0), found)
    for span in islice(spans, _MOST_TRIES):
        edit = Edit(step, Region(span, channels), damage=damage)
        output, _, _, report = render(take.audio, rate, [edit], draft=True, monitor=monitor)
        if report.layers[0].outputs:
            return Audition(take, Difference(take.audio, output), span)
    raise InputError(f"{step.task.capitalize()} would remove nothing here. Try other options.")

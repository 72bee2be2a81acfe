"""The Restore panel's state, and the repair that it describes. The panel only shows it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject, Signal

from spare_engine.edits.edit import Edit
from spare_engine.edits.take import Take
from spare_engine.region import EVERYWHERE, Region, Regions, within
from spare_engine.steps.finding import Verdict
from spare_engine.steps.kinds import KINDS, METHOD_TASKS
from spare_engine.steps.registry import Steps
from spare_engine.steps.step import MethodStep, Step
from spare_gui.document.document import DEFAULT_OPTIONS, Document
from spare_gui.document.editing import Editing
from spare_gui.document.judge import Judge, Judged
from spare_gui.document.pattern_set import PatternSet
from spare_gui.document.timeline import Timeline
from spare_gui.jobs import Jobs


class Plan(QObject):
    """take     the one that edits go to, and `source` is its recording
    edit     the chosen one. While there is one, the controls are its own.
    options  each card's values, whether they act or not
    ticks    the user's own; a card without one is ticked if its damage is sure
    card     the task of the card that is open, while no edit is chosen
    channel  the only one to restore, if not all
    judged   that channel and the selection, which the cards follow if there is either
    """

    changed = Signal()

    def __init__(
        self,
        document: Document,
        editing: Editing,
        timeline: Timeline,
        patterns: PatternSet,
        jobs: Jobs,
    ) -> None:
        super().__init__()
        self._document, self._editing, self._timeline = document, editing, timeline
        self._patterns, self._judge = patterns, Judge(jobs)
        self._gallery, self._settings = patterns.patterns, document.options
        self.take: Take | None = None
        self.edit: Edit | None = None
        self.options: Mapping[str, Step] = DEFAULT_OPTIONS
        self.ticks: Mapping[str, bool] = {}
        self.channel: int | None = None
        self.judged: Judged | None = None
        self.card: str | None = None
        self._shown: object = None
        document.opened.connect(self._suit_the_recording)
        patterns.changed.connect(self._follow_gallery)
        for signal in (
            document.changed,
            document.options_set,
            editing.changed,
            timeline.selected,
            self._judge.answered,
        ):
            signal.connect(self._update)

    @property
    def source(self) -> Take | None:
        return self.take.recording if self.take else None

    @property
    def opened(self) -> str | None:
        """The task whose controls are on show."""
        return self.edit.step.task if self.edit else self.card

    @property
    def selection(self) -> range | None:
        """The one that the cards are about."""
        span = self.judged.region.span if self.judged else EVERYWHERE.span
        return None if span == EVERYWHERE.span else span

    @property
    def place(self) -> str:
        """What the cards are about, such as "the selection, in L". Nothing for all."""
        channel = "" if self.channel is None else self._document.speakers[self.channel]
        if self.selection:
            return "the selection" + (channel and f", in {channel}")
        return channel if self.judged else ""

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
        judged = None if self.selection else self.judged
        return tuple(step for step in self.recipe if self._runs(step.task, judged))

    @property
    def ticked_steps(self) -> Steps:
        """For the selection, or without one for all of the source."""
        return tuple(step for step in self.recipe if self._runs(step.task, self.judged))

    def region(self, span: range | None) -> Region:
        """These frames, or all, in the chosen channels."""
        channels = EVERYWHERE.channels if self.channel is None else (self.channel,)
        return Region(span or EVERYWHERE.span, channels)

    def region_of_shape(self, span: range | None) -> Region:
        """A selection in the spectrogram has the channels of its edit, while that is chosen."""
        region, edit = self.region(span), self.edit
        return Region(region.span, edit.region.channels) if edit and edit.step.boxes else region

    def found(self, task: str) -> Any:
        """In what is `judged`, or else in the source. So are `verdict` and `where`."""
        assert self.source
        return (self.judged or self.source).found[task]

    def verdict(self, task: str) -> Verdict:
        return self._verdict(task, self.judged)

    def where(self, task: str) -> Regions:
        if not (self.source and self.verdict(task)):
            return ()
        regions = KINDS[task].where(self.found(task), self.source.audio.shape)
        return within(regions, self.selection) if self.selection else regions

    def is_local(self, task: str) -> bool:
        """Whether the selection shows damage that the whole source does not, or not so surely."""
        if not self.source:
            return False
        return self.verdict(task) > KINDS[task].verdict(self.source.found[task], self.selection)

    def step(self, task: str) -> Step:
        """The card's own, even while it shows an edit."""
        return self._with_gallery(self._document.options[task]).acting

    def ticked(self, task: str) -> bool:
        if self.edit:
            return self.edit.on and self.edit.step.task == task
        return self._runs(task, self.judged)

    def in_view(self, task: str) -> bool:
        """Whether the plots should mark its damage."""
        return task == self.opened or self.ticked(task)

    def settings(self, **changes: Any) -> MethodStep:
        """The step that Compare, Patterns and Inside are about: the open card's, if it can be."""
        ticked = (task for task in KINDS if self._runs(task, self.judged))
        likely = (self.opened or "", self.card or "", *ticked, METHOD_TASKS[-1])
        task = next(task for task in likely if task in METHOD_TASKS)
        step = replace(self.options[task], **changes).acting
        assert isinstance(step, MethodStep)
        return step

    def set_option(self, task: str, name: str, value: Any) -> None:
        """It pushes out an option that stands in for it."""
        declared, values = self.options[task].declared(), {name: value}
        if value is not None:
            rivals = (other for other, one in declared.items() if one.instead == name)
            values |= dict.fromkeys(filter(None, (declared[name].instead, *rivals)))
        self._change(task, values, f"change {declared[name].label.lower()}", (task, name))

    def forget_damage(self, task: str) -> None:
        """Go back to the damage that was found."""
        self._change(task, _without_damage(self.options[task]), "go back to automatic", None)

    def tick(self, task: str, ticked: bool) -> None:
        if self.edit:
            self._editing.switch(self.edit, ticked)
        else:
            self.ticks = {**self.ticks, task: ticked}
            self._update()

    def tick_only(self, task: str) -> None:
        self.ticks, self.card = {one: one == task for one in KINDS}, task
        self._document.choose_edit(None)
        self._update()

    def open(self, task: str | None) -> None:
        self.card = task
        self._update()

    def choose_channel(self, channel: int | None) -> None:
        self.channel = channel
        self._update()

    def adopt(self, steps: Sequence[Step], label: str = "load settings") -> None:
        """Tick these `steps` and no others, with the options that act in them."""
        options, ticks = dict(self._document.options), dict.fromkeys(KINDS, False)
        for step in (step for step in steps if step.task in KINDS):
            values = {name: value for name, value in step.values.items() if step.uses(name)}
            if "patterns" in values:
                self._patterns.adopt(values.pop("patterns"))
            options[step.task] = replace(options[step.task], **_without_damage(step) | values)
            ticks[step.task] = True
            if step.if_found:
                del ticks[step.task]
        first = next((step.task for step in steps if step.task in KINDS), self.card)
        opened = self.card if ticks.get(self.card or "") else first
        self.put(options, ticks, opened, self.channel, label=label)

    def reset(self) -> None:
        self._patterns.force(False)
        self.put(DEFAULT_OPTIONS, {}, self.card, None, label="reset settings")

    def put(
        self,
        options: Mapping[str, Step],
        ticks: Mapping[str, bool],
        opened: str | None,
        channel: int | None,
        *,
        label: str = "",
    ) -> None:
        """All at once. With a `label`, undo brings the options back."""
        self.ticks, self.card, self.channel = dict(ticks), opened, channel
        self._settings = options
        self._document.set_options(options, label)
        self._document.choose_edit(None)
        self._update()

    def _change(self, task: str, values: dict[str, Any], label: str, run: object) -> None:
        if self.edit and self.edit.step.task == task:
            step = self.edit.step
            new = replace(step if step.uses("patterns") else self._with_gallery(step), **values)
            self._editing.retune(self.edit, new)
        else:
            step = replace(self._document.options[task], **values)
            self._settings = {**self._document.options, task: step}
            self._document.set_options(self._settings, label, run)

    def _with_gallery(self, step: Step) -> Step:
        patterns: dict[str, Any] = {"patterns": self._gallery}
        return replace(step, **patterns) if "patterns" in step.declared() else step

    def _runs(self, task: str, judged: Judged | None) -> bool:
        given = self.source is not None and self._document.options[task].damage_given
        return self.ticks.get(task, given or self._verdict(task, judged) is Verdict.SURE)

    def _verdict(self, task: str, judged: Judged | None) -> Verdict:
        if judged:
            return KINDS[task].verdict(judged.found[task], judged.region.span)
        return self.source.verdict(task) if self.source else Verdict.NONE

    def _follow_gallery(self) -> None:
        if self._gallery != self._patterns.patterns:
            self._gallery = self._patterns.patterns
            if self.edit and self.edit.step.uses("patterns") and not self._patterns.problem:
                self._editing.retune(self.edit, self._with_gallery(self.edit.step))
            self._update()

    def _suit_the_recording(self) -> None:
        """What was set for another recording's damage goes. A project brings its own settings."""
        document, self.channel = self._document, None
        begun = document.project or document.modified or document.history.future
        if document.ready and document.working and not begun:
            take = document.working
            options = {
                t: replace(one, **_without_damage(one)) for t, one in document.options.items()
            }
            opened = next((task for task in KINDS if take.verdict(task) is Verdict.SURE), None)
            self.put(options, {}, opened, None)

    def _update(self) -> None:
        document = self._document
        if document.options != self._settings:  # Undo has changed a card, so show that one.
            self.card = next(t for t in KINDS if document.options[t] != self._settings[t])
        self._settings = document.options
        self.take = document.working if document.ready else None
        self.edit = self._editing.chosen if self.take else None
        span = None if self._timeline.boxes else self._timeline.selection  # No card mends a shape.
        region = EVERYWHERE if self.edit else self.region(span)
        self.judged = self._judge.on(self.take, region)
        options = {task: self._with_gallery(step) for task, step in document.options.items()}
        self.options = options | ({self.edit.step.task: self.edit.step} if self.edit else {})
        state = (self.take, self.edit, self.options, self.ticks, self.opened, self.channel)
        if (shown := (*state, self.judged, document.loading)) != self._shown:
            self._shown = shown
            self.changed.emit()


def _without_damage(step: Step) -> dict[str, Any]:
    """The defaults of the options whose values belong to one recording."""
    return {name: getattr(type(step), name) for name, one in step.declared().items() if one.own}

"""The panel on the right: a card for each kind of damage, and the buttons that restore."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial

from PySide6.QtWidgets import QComboBox, QGridLayout, QVBoxLayout, QWidget

from spare_engine.edits.report import NOTHING_SURE, NOTHING_TO_REPAIR
from spare_engine.level import describe_offsets
from spare_engine.steps.finding import Verdict
from spare_engine.steps.kinds import KINDS
from spare_engine.steps.registry import Steps
from spare_engine.steps.step import Step
from spare_gui.controls import ActionButton, heading, row_of
from spare_gui.document.history import Exchange
from spare_gui.document.take import Take
from spare_gui.look.scales import HAIR, SMALL
from spare_gui.repairs.cards import CARDS
from spare_gui.repairs.presets import PresetRow
from spare_gui.repairs.selection_judge import SelectionJudge
from spare_gui.text import plain_label, tooltip
from spare_gui.views.take_box import TakeBox
from spare_gui.workspace import Workspace

_BUTTONS = ("preview", "compare", "restore_selection", "restore")


class RestorePanel(QWidget):
    """It writes the workspace's plan. One card at a time is open."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._plan = workspace, workspace.plan
        self._guessed_from: object = None
        self._ticks: dict[str, bool] = {}
        self._opened: str | None = None
        self._quiet = False
        self._judge = SelectionJudge(workspace.jobs)
        self._last_edit: dict[str, Exchange] = {}
        self.cards = {card.task: card for card in (make(workspace) for make in CARDS)}
        self.verdict = plain_label(wrap=True)
        self.verdict.setAccessibleName("Verdict")
        self.verdict.setContentsMargins(HAIR, HAIR, 0, HAIR)
        self.source_box = TakeBox(workspace.document, "Take to restore")
        self.source_box.setToolTip(tooltip("The take to restore. It stays as it is."))
        self.channel = QComboBox()
        self.channel.setAccessibleName("Channel to restore")
        self.channel.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.channel.setToolTip(tooltip("The channels to restore. Any other stays as it is."))
        self.presets = PresetRow(workspace)
        self.buttons = {
            name: ActionButton(workspace.actions[name], primary=name == "restore")
            for name in _BUTTONS
        }
        self._column = QVBoxLayout()
        self._lay_out()
        for task, card in self.cards.items():
            card.form.changed.connect(partial(self._edited, task))
            card.ticked.connect(partial(self._tick, task))
            card.unfolded.connect(partial(self._unfold, task))
        self.source_box.activated.connect(self._update)
        self.channel.activated.connect(self._update)
        workspace.actions["reset"].triggered.connect(self._reset)
        self._plan.reset_wanted.connect(self._reset)
        self._plan.social_wanted.connect(
            lambda task: self.cards[task].form.editors["method"].set_value("social")
        )
        self._plan.wanted.connect(self._show_steps)
        self._plan.task_wanted.connect(self._show_task)
        workspace.document.opened.connect(self._suit_the_recording)
        workspace.document.changed.connect(self._update)
        self._judge.answered.connect(self._update)
        workspace.marks.counted.connect(self._update)
        workspace.timeline.selected.connect(self._update)
        self._update()

    def show_plan(
        self,
        source: Take | None,
        options: Mapping[str, Step],
        ticks: Mapping[str, bool],
        opened: str | None,
    ) -> None:
        with self._at_once():
            for task, step in options.items():
                self.cards[task].form.set_step(step, everything=True)
            self._ticks, self._opened = dict(ticks), opened
        if source:
            self.source_box.fill(source)
            self._update()

    def _lay_out(self) -> None:
        buttons = QGridLayout()
        for place, name in enumerate(_BUTTONS):
            buttons.addWidget(self.buttons[name], *divmod(place, 2))
            buttons.setColumnStretch(place % 2, 1)
        self.buttons["restore_selection"].setMinimumHeight(
            self.buttons["restore"].sizeHint().height()
        )
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(SMALL)
        for widget in (self.verdict, *self.cards.values()):
            self._column.addWidget(widget)
        self._column.addStretch()
        top = row_of(heading("Restore "), self.source_box, self.channel)
        top.setStretch(1, 1)
        layout = QVBoxLayout(self)
        layout.addLayout(top)
        layout.addWidget(self.presets)
        layout.addLayout(self._column, 1)
        layout.addLayout(buttons)
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance("n") * 40)

    @contextmanager
    def _at_once(self) -> Iterator[None]:
        """No one must see a plan that is half changed."""
        self._quiet = True
        try:
            yield
        finally:
            self._quiet = False
        self._update()

    def _edited(self, task: str) -> None:
        """A run of changes to one option is one step to undo."""
        document, before = self._workspace.document, self._plan.options[task]
        self._update()
        after = self._plan.options[task].values
        names = [
            name for name, was in before.values.items() if name != "patterns" and after[name] != was
        ]
        if not (names and document.ready):
            return
        label, history = f"change {before.declared()[names[0]].label.lower()}", document.history
        going_on = history.past[-1:] == [(label, self._last_edit.get(task))] and not history.future
        if not going_on:
            self._last_edit = {task: Exchange(partial(self._put_back, before))}
            document.note(label, self._last_edit[task])

    def _put_back(self, step: Step) -> Exchange:
        present = self._plan.options[step.task]
        self.show_plan(None, {step.task: step}, self._ticks, step.task)
        return Exchange(partial(self._put_back, present))

    def _tick(self, task: str, ticked: bool) -> None:
        self._ticks[task] = ticked
        self._update()

    def _unfold(self, task: str, opened: bool) -> None:
        self._opened = task if opened else None
        self._update()

    def _show_steps(self, steps: Steps) -> None:
        with self._at_once():
            self._ticks = dict.fromkeys(KINDS, False)
            for step in steps:
                self.cards[step.task].form.set_step(step)
                self._ticks[step.task] = True
                if step.if_found:
                    del self._ticks[step.task]
            if steps and self._ticks.get(self._opened or "") is not True:
                self._opened = steps[0].task

    def _show_task(self, task: str) -> None:
        self._ticks, self._opened = {one: one == task for one in KINDS}, task
        self._update()

    def _reset(self) -> None:
        self._workspace.patterns.force(False)
        self.channel.setCurrentIndex(0)
        self.show_plan(None, {task: kind.step() for task, kind in KINDS.items()}, {}, self._opened)

    def _suit_the_recording(self) -> None:
        document, names = self._workspace.document, self._workspace.speakers
        self.channel.clear()
        self.channel.addItems(["+".join(names) if len(names) == 2 else "All", *names])
        self.channel.setVisible(len(names) > 1)
        begun = document.project or document.modified or document.history.future
        if document.ready and not begun:
            with self._at_once():
                for card in self.cards.values():
                    card.form.forget_the_recording()
                needed = filter(document.takes[-1].damaged.needs, KINDS)
                self._ticks, self._opened = {}, next(needed, None)

    def _update(self) -> None:
        if self._quiet:
            return
        options = {task: card.form.step() for task, card in self.cards.items()}
        index = self.channel.currentIndex()
        channel = index - 1 if index > 0 else None
        source = self._source(channel)
        self.source_box.fill(source)
        selected = self._judge.on(source, self._workspace.timeline.selection)
        self._plan.set(source, options, dict(self._ticks), self._opened, selected)
        self._plan.set_channel(channel)
        for card in self.cards.values():
            card.refresh()
            self._column.setStretchFactor(card, int(card.stretches))
        filled = any(card.stretches for card in self.cards.values())
        self._column.setStretch(self._column.count() - 1, int(not filled))
        notes = []
        if source and self._workspace.document.ready:
            notes = [self._headline(), describe_offsets(source.offsets)]
        self.verdict.setText("\n".join(filter(None, notes)))
        self.verdict.setVisible(any(notes))

    def _headline(self) -> str:
        plan, verdict = self._plan, max(map(self._plan.verdict, KINDS))
        if plan.selected and plan.selected.pending:
            return "Looking at the selection…"
        if plan.ticked_steps or verdict is Verdict.SURE:
            return "In the selection:" if plan.selected else ""
        nothing = NOTHING_SURE if verdict else NOTHING_TO_REPAIR
        return nothing + " in the selection" * bool(plan.selected)

    def _source(self, channel: int | None) -> Take | None:
        """Guess it anew only when something has changed, so that a choice stands."""
        document, selection = self._workspace.document, self._workspace.timeline.selection
        if not document.ready:
            return None
        source = self.source_box.take
        unticked = [task for task, on in self._ticks.items() if not on]
        likely = document.likely_source(unticked, selection, channel)
        reasons = (document.chosen, likely, selection)
        if source not in document.takes or reasons != self._guessed_from:
            source = likely
        self._guessed_from = reasons
        return source

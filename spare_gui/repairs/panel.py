"""The panel on the right: a card for each kind of damage, and the buttons that restore."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QGridLayout, QVBoxLayout, QWidget

from spare_engine.chain.report import NOTHING_TO_REPAIR
from spare_engine.chain.steps import Steps
from spare_engine.damage.kind import Step
from spare_engine.damage.kinds import KINDS
from spare_engine.level import describe_offsets
from spare_gui.controls import ActionButton, heading, row_of, scrolling
from spare_gui.document.take import Take
from spare_gui.repairs.cards import CARDS
from spare_gui.repairs.presets import PresetRow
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
        self.cards = {card.task: card for card in (make(workspace) for make in CARDS)}
        self.verdict = plain_label(wrap=True)
        self.verdict.setAccessibleName("Verdict")
        self.verdict.setContentsMargins(2, 2, 0, 2)
        self.source_box = TakeBox(workspace.document, "Take to restore")
        self.source_box.setToolTip(tooltip("The take to restore. It stays as it is."))
        self.presets = PresetRow(workspace)
        self.buttons = {
            name: ActionButton(workspace.actions[name], primary=name == "restore")
            for name in _BUTTONS
        }
        self._column = QVBoxLayout()
        self._lay_out()
        # The layout takes a few rounds of events to settle.
        self._unfolding = QTimer(self, singleShot=True, interval=300)
        self._area.verticalScrollBar().rangeChanged.connect(self._reveal)
        for task, card in self.cards.items():
            card.form.advanced.toggled.connect(lambda: self._unfolding.start())  # noqa: PLW0108
            card.form.changed.connect(self._update)
            card.ticked.connect(partial(self._tick, task))
            card.unfolded.connect(partial(self._unfold, task))
        self.source_box.activated.connect(self._update)
        self._plan.wanted.connect(self._show_steps)
        self._plan.task_wanted.connect(self._show_task)
        workspace.document.opened.connect(self._suit_the_recording)
        workspace.document.changed.connect(self._update)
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
        content = QWidget()
        content.setLayout(self._column)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(4)
        for widget in (self.verdict, *self.cards.values()):
            self._column.addWidget(widget)
        self._column.addStretch()
        self._area = scrolling(content)
        top = row_of(heading("Restore "), self.source_box)
        top.setStretch(1, 1)
        layout = QVBoxLayout(self)
        layout.addLayout(top)
        layout.addWidget(self.presets)
        layout.addWidget(self._area, 1)
        layout.addLayout(buttons)
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance("n") * 39)

    def _reveal(self) -> None:
        """What Advanced holds lies under the edge of a low window, so scroll to it."""
        if self._unfolding.isActive() and self._opened:
            self._area.ensureVisible(0, self.cards[self._opened].geometry().bottom(), 0, 0)

    @contextmanager
    def _at_once(self) -> Iterator[None]:
        """No one must see a plan that is half changed."""
        self._quiet = True
        try:
            yield
        finally:
            self._quiet = False
        self._update()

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

    def _suit_the_recording(self) -> None:
        document = self._workspace.document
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
        source = self._source()
        self.source_box.fill(source)
        self._plan.set(source, options, dict(self._ticks), self._opened)
        for card in self.cards.values():
            card.refresh()
            self._column.setStretchFactor(card, int(card.stretches))
        filled = any(card.stretches for card in self.cards.values())
        self._column.setStretch(self._column.count() - 1, int(not filled))
        notes = []
        if source and self._workspace.document.ready:
            sound = not (self._plan.steps or any(map(source.needs, KINDS)))
            notes = [NOTHING_TO_REPAIR * sound, describe_offsets(source.offsets)]
        self.verdict.setText("\n".join(filter(None, notes)))
        self.verdict.setVisible(any(notes))

    def _source(self) -> Take | None:
        """Guess it anew only when something has changed, so that a choice stands."""
        document, selection = self._workspace.document, self._workspace.timeline.selection
        if not document.ready:
            return None
        source = self.source_box.take
        likely = document.likely_source([t for t, on in self._ticks.items() if not on], selection)
        reasons = (document.chosen, likely, selection)
        if source not in document.takes or reasons != self._guessed_from:
            source = likely
        self._guessed_from = reasons
        return source

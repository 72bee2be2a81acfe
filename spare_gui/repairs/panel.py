"""The panel on the right: a card for each kind of damage, or the controls of the chosen edit."""

from functools import partial

from PySide6.QtWidgets import QComboBox, QGridLayout, QVBoxLayout, QWidget

from spare_engine.edits.report import NOTHING_SURE, NOTHING_TO_REPAIR
from spare_engine.level import describe_offsets
from spare_engine.steps.finding import Verdict
from spare_engine.steps.kinds import KINDS
from spare_gui.controls import ActionButton, heading, row_of
from spare_gui.look.scales import HAIR
from spare_gui.repairs.card_column import CardColumn
from spare_gui.repairs.cards import CARDS
from spare_gui.repairs.edit_header import EditHeader
from spare_gui.repairs.presets import PresetRow
from spare_gui.text import plain_label, tooltip
from spare_gui.views.take_box import TakeBox
from spare_gui.workspace import Workspace

_BUTTONS = ("preview", "compare", "restore_selection", "restore")
_EDIT_BUTTONS = ("hear_edit", "go_to_edit", "measure_again", "leave_edit")


class RestorePanel(QWidget):
    """It shows the plan, and sends it what the user does. One card at a time is open."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._plan = workspace, workspace.plan
        plan, document = self._plan, workspace.document
        self.cards = {card.task: card for card in (make(workspace) for make in CARDS)}
        self.verdict = plain_label(wrap=True)
        self.verdict.setAccessibleName("Verdict")
        self.verdict.setContentsMargins(HAIR, HAIR, 0, HAIR)
        self.source_box = TakeBox(document, "Take to restore")
        self.source_box.setToolTip(
            tooltip("The take that edits go to. A recording stays as it is, and gets a new take.")
        )
        self.channel = QComboBox()
        self.channel.setAccessibleName("Channel to restore")
        self.channel.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.channel.setToolTip(tooltip("The channels to restore. Any other stays as it is."))
        self.presets, self.header = PresetRow(workspace), EditHeader(workspace)
        self.buttons = {
            name: ActionButton(workspace.actions[name], primary=name in ("restore", "leave_edit"))
            for name in (*_BUTTONS, *_EDIT_BUTTONS)
        }
        self._top, self.column = QWidget(), CardColumn(plan, self.cards)
        self._lay_out()
        for task, card in self.cards.items():
            card.form.edited.connect(partial(plan.set_option, task))
            card.ticked.connect(partial(plan.tick, task))
            card.unfolded.connect(lambda opened, task=task: plan.open(task if opened else None))
        self.source_box.activated.connect(lambda: document.work_on(self.source_box.take))
        self.channel.activated.connect(lambda row: plan.choose_channel(row - 1 if row else None))
        workspace.actions["reset"].triggered.connect(plan.reset)
        document.opened.connect(self._list_channels)
        document.changed.connect(lambda: self.source_box.fill(plan.take))
        for signal in (plan.changed, workspace.marks.counted, document.verdicts_came):
            signal.connect(self._show)
        self._show()

    def _lay_out(self) -> None:
        buttons = QGridLayout()
        for names in (_BUTTONS, _EDIT_BUTTONS):
            for place, name in enumerate(names):
                buttons.addWidget(self.buttons[name], *divmod(place, 2))
                buttons.setColumnStretch(place % 2, 1)
            self.buttons[names[2]].setMinimumHeight(self.buttons[names[3]].sizeHint().height())
        top = row_of(heading("Restore "), self.source_box, self.channel)
        top.setStretch(1, 1)
        self._top.setLayout(top)
        self._rows = layout = QVBoxLayout(self)
        for part in (self._top, self.presets, self.header, self.verdict):
            layout.addWidget(part)
        layout.addWidget(self.column, 1)
        layout.addLayout(buttons)
        layout.addStretch()
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance("n") * 40)

    def _list_channels(self) -> None:
        names = self._workspace.speakers
        self.channel.clear()
        self.channel.addItems(["+".join(names) if len(names) == 2 else "All", *names])
        self.channel.setVisible(len(names) > 1)

    def _show(self) -> None:
        plan, editing = self._plan, self._plan.edit is not None
        self.source_box.fill(plan.take)
        self.channel.setCurrentIndex(0 if plan.channel is None else plan.channel + 1)
        for widget in (self._top, self.presets):
            widget.setVisible(not editing)
        for name, button in self.buttons.items():
            button.setVisible((name in _EDIT_BUTTONS) == editing)
        self.header.refresh()
        for card in self.cards.values():
            card.refresh()
        self.column.arrange()
        self.column.setVisible(not editing or plan.opened in self.cards)
        near = editing and not self.column.filled  # An edit's buttons stand under its controls.
        self._rows.setStretchFactor(self.column, int(not near))
        self._rows.setStretch(self._rows.count() - 1, int(near))
        notes = []
        if plan.source and not editing:
            notes = [self._headline(), describe_offsets(plan.source.offsets)]
        self.verdict.setText("\n".join(filter(None, notes)))
        self.verdict.setVisible(any(notes))

    def _headline(self) -> str:
        plan, verdict = self._plan, max(map(self._plan.verdict, KINDS))
        place = plan.place
        if plan.judged and plan.judged.pending:
            return f"Looking at {place}…"
        if plan.ticked_steps or verdict is Verdict.SURE:
            return place and f"In {place}:"
        return (NOTHING_SURE if verdict else NOTHING_TO_REPAIR) + (place and f" in {place}")

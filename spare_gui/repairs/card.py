"""What the cards share: a tick, what was found, and the options behind an arrow."""

from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple

from PySide6.QtCore import QEvent, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QFrame,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QStyle,
    QStyleOptionButton,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from spare_engine.edits.take import Take
from spare_engine.region import describe_regions
from spare_engine.steps.finding import Verdict
from spare_engine.steps.kinds import KINDS
from spare_engine.steps.step import Step
from spare_gui.controls import row_of
from spare_gui.look.scales import GAP, HAIR, SMALL
from spare_gui.repairs.editors import Editor
from spare_gui.repairs.form import StepForm
from spare_gui.text import plain_label, tooltip
from spare_gui.views.spectrogram import Spectrogram
from spare_gui.views.time_plot import LanePlot, TimePlot
from spare_gui.workspace import Workspace

_LEAST_LINES, _MOST_LINES = 5, 44


class Plots(NamedTuple):
    overview: TimePlot
    waveform: LanePlot
    spectrogram: Spectrogram


class _Body(QScrollArea):
    """Only the options scroll, so that each card's finding stays in sight in a low window."""

    def __init__(self, form: StepForm) -> None:
        super().__init__(widgetResizable=True)
        self._form = form
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setWidget(form)
        # The layout takes a few rounds of events to settle.
        self._unfolding = QTimer(self, singleShot=True, interval=300)
        form.advanced.toggled.connect(lambda: self._unfolding.start())  # noqa: PLW0108
        self.verticalScrollBar().rangeChanged.connect(self._reveal)

    def sizeHint(self) -> QSize:
        return self._form.sizeHint()

    def minimumSizeHint(self) -> QSize:
        bar = self.verticalScrollBar().sizeHint().width()
        least = min(_LEAST_LINES * self.fontMetrics().height(), self._form.sizeHint().height())
        return QSize(self._form.minimumSizeHint().width() + bar, least)

    def viewportEvent(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.LayoutRequest:
            self.updateGeometry()
        return super().viewportEvent(event)

    def _reveal(self) -> None:
        """What Advanced holds may lie under the edge, so scroll to it."""
        if self._unfolding.isActive():
            self.ensureVisible(0, self._form.height(), 0, 0)


class _Link(QPushButton):
    """Words to click, which end in … where they lack room."""

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("link")
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)

    def minimumSizeHint(self) -> QSize:
        return QSize(0, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        option = QStyleOptionButton()
        self.initStyleOption(option)
        option.text = self.fontMetrics().elidedText(
            self.text(), Qt.TextElideMode.ElideRight, self.width()
        )
        with QPainter(self) as painter:
            self.style().drawControl(QStyle.ControlElement.CE_PushButton, option, painter, self)


class Card(QFrame):
    """It shows the plan, and tells the panel what the user has `ticked` and `unfolded`.

    A subclass gives `editors` for the options that a plain control cannot edit, a `hint` for a
    user who can hear damage that was not found, and the name of its `colour` in the theme.
    """

    ticked = Signal(bool)
    unfolded = Signal(bool)
    task: ClassVar[str]
    hint: ClassVar[str]
    colour: ClassVar[str]

    def __init__(self, workspace: Workspace, editors: Mapping[str, Editor]) -> None:
        super().__init__()
        self.setObjectName("card")
        self.setProperty("task", self.task)
        self.workspace, self.plan, self.kind = workspace, workspace.plan, KINDS[self.task]
        self.setMaximumHeight(_MOST_LINES * self.fontMetrics().height())
        title = self.task.capitalize()
        self.tick = QCheckBox(title)
        self.tick.setToolTip(tooltip(f"Let Restore {self.kind.summary}."))
        self.tick.setProperty("heading", True)
        self.tick.setMinimumWidth(self.fontMetrics().horizontalAdvance("Derumble") + 36)
        self.found = plain_label(wrap=True)
        self.found.setAccessibleName(f"What {title} found")
        self.arrow = QToolButton()
        self.arrow.setAccessibleName(f"Options of {title}")
        self.arrow.setToolTip(tooltip("Show or hide its options."))
        self.possible = plain_label("Possible")
        self.possible.setProperty("heading", True)
        self.possible.setToolTip(
            tooltip("It may be a part of the programme, so it is only offered.")
        )
        self.place = _Link()
        self.place.setAccessibleName(f"Where {title} found it")
        self.hear = QToolButton()
        self.hear.setText("Hear")
        self.hear.setCheckable(True)
        self.hear.setProperty("outlined", True)
        self.hear.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.hear.setAccessibleName(f"Hear what {title} would remove")
        self.hear.setToolTip(tooltip(f"Play only what {title} would remove. Nothing is changed."))
        self._placed: object = None
        self._details = QWidget()
        details = row_of(self.possible, self.place)
        details.addStretch()
        details.addWidget(self.hear)
        details.setContentsMargins(0, 0, HAIR, HAIR)
        self._details.setLayout(details)
        self.form = StepForm(workspace, self.kind.step, editors)
        self.form.setContentsMargins(0, 0, SMALL, HAIR)
        self.form.setObjectName("inner")
        self.body = _Body(self.form)
        head = row_of(self.tick, self.found, self.arrow)
        head.setStretch(1, 1)
        self.top = QVBoxLayout()  # What shows while the card is closed.
        self.top.setSpacing(0)
        self.top.addLayout(head)
        self.top.addWidget(self._details)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(GAP, HAIR, HAIR, HAIR)
        layout.setSpacing(SMALL)
        layout.addLayout(self.top)
        layout.addWidget(self.body, 1)
        self.tick.clicked.connect(self.ticked)
        self.arrow.clicked.connect(lambda: self.unfolded.emit(self.form.isHidden()))

    @property
    def stretches(self) -> bool:
        """Whether it has a use for spare height."""
        return not self.form.isHidden()

    def words(self, take: Take) -> str:
        """What was found in the take to restore, or in its selection."""
        return self.kind.describe(self.plan.found(self.task))

    def follow(self, take: Take) -> None:
        """Show what the automatic options come to for the take to restore."""

    def mark(self, plots: Plots) -> None:
        """Begin to show the damage in the Listen tab."""

    def nothing_done(self, step: Step, damage: Any) -> str:
        """Why the step changed no sample, and what to try."""
        return f"{self.kind.describe(damage)}, so there is nothing to {self.task}. {self.hint}"

    def refresh(self) -> None:
        plan, reading = self.plan, self.workspace.document.loading is not None
        source, opened = None if reading else plan.source, plan.opened == self.task and not reading
        self.tick.setChecked(plan.ticked(self.task) and not reading)
        self.setEnabled(not reading)
        self.form.show_step(plan.options[self.task])
        self.arrow.setVisible(plan.edit is None)
        self.form.setVisible(opened)
        self.body.setVisible(opened)
        self.arrow.setArrowType(Qt.ArrowType.DownArrow if opened else Qt.ArrowType.RightArrow)
        if source:
            self.follow(source)
        so_far = self.workspace.document.verdicts.get(self.task, "Reading…")
        self.found.setText(self._finding(source) if source else so_far)
        self._show_details(source)
        if self.found.property("muted") == self.tick.isChecked():
            self.found.setProperty("muted", not self.tick.isChecked())
            self.style().polish(self.found)

    def _finding(self, take: Take) -> str:
        plan, words = self.plan, self.words(take)
        if plan.options[self.task].damage_given:
            return words
        if plan.edit and plan.take:
            layer = plan.take.layers.get(plan.edit.key)
            return layer.words if layer and layer.words else words
        if plan.judged is None or plan.judged.pending:
            return words
        if take.verdict(self.task) and not plan.verdict(self.task):
            return f"None in {plan.place}"
        return self.kind.describe(plan.found(self.task))

    def _show_details(self, take: Take | None) -> None:
        """What the user's options say of the damage is not in doubt, and holds everywhere."""
        plan = self.plan
        take = None if plan.edit or plan.options[self.task].damage_given else take
        if (take, plan.judged) == self._placed:
            return
        self._placed, place = (take, plan.judged), ""
        if take:
            length = len(plan.selection or range(take.length))
            format = take.format
            place = describe_regions(plan.where(self.task), length, format.rate, format.speakers)
        possible = bool(take) and plan.verdict(self.task) is Verdict.POSSIBLE
        self.place.setText(place)
        self.place.setToolTip(tooltip(f"Found {place}. Click to go there."))
        self.place.setVisible(bool(place))
        self.possible.setVisible(possible)
        self.hear.setVisible(possible)
        self._details.setVisible(possible or bool(place))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if (
            not self.plan.edit
            and event.button() == Qt.MouseButton.LeftButton
            and self.found.geometry().contains(event.position().toPoint())
        ):
            self.arrow.click()

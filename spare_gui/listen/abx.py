"""The dialog of a blind ABX trial between the takes on A and B."""

from functools import partial

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QDialog, QGridLayout, QPushButton, QSpinBox, QWidget

from spare_gui.controls import ElidedLabel
from spare_gui.listen.trial import Trial
from spare_gui.playback.player import Audition
from spare_gui.text import plain_label, tooltip
from spare_gui.workspace import Workspace

_ROUNDS = 12
_SIGNIFICANT = 0.05


class AbxDialog(QDialog):
    """The number of rounds is fixed before the first answer, and the score is hidden until the
    last. Stopping on a lucky streak would make the p-value false."""

    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent)
        self.setWindowTitle("Blind ABX trial")
        self._player = workspace.player
        self._takes = workspace.document.pair
        self._auditions = [Audition(take, take.audio, blind=True) for take in self._takes]
        self.trial = Trial(_ROUNDS)
        self.rounds = QSpinBox(minimum=5, maximum=50, value=_ROUNDS, suffix=" rounds")
        self.rounds.setAccessibleName("Rounds")
        self.hear = [self._button(f"Hear {key}", key, checkable=True) for key in "AXB"]
        self.answers = [self._button(f"X is {side}", key) for side, key in ("A1", "B2")]
        self.pause = self._button("Pause", "Space")
        self.again, close = (
            QPushButton(text, autoDefault=False) for text in ("Start again", "Close")
        )
        self.status = plain_label(wrap=True)
        self.status.setMinimumHeight(3 * self.fontMetrics().height())

        grid = QGridLayout(self)
        introduction = "X is A or B, drawn anew in each round. Listen as long as you like, then "
        introduction += "say which. Loudness is matched, and the selection is looped."
        grid.addWidget(plain_label(introduction, wrap=True), 0, 0, 1, 3)
        for side, take in enumerate(self._takes):
            name = ElidedLabel()
            name.setText(f"{'AB'[side]}: {workspace.document.name(take)}")
            name.setMaximumWidth(420)
            grid.addWidget(name, 1 + side, 0, 1, 3)
        rows = (self.hear, (self.answers[0], self.pause, self.answers[1]))
        for row, widgets in zip((3, 4, 6), (*rows, (self.rounds, self.again, close)), strict=True):
            for column, widget in enumerate(widgets):
                widget.setMinimumWidth(130)
                grid.addWidget(widget, row, column)
        grid.addWidget(self.status, 5, 0, 1, 3)

        for place, button in enumerate(self.hear):
            button.clicked.connect(partial(self._hear, place))
        for side, button in enumerate(self.answers):
            button.clicked.connect(partial(self._answer, side))
        self.pause.clicked.connect(self._pause)
        self.again.clicked.connect(self._restart)
        self.rounds.valueChanged.connect(self._restart)
        close.clicked.connect(self.reject)
        self.finished.connect(self._leave)
        self._player.failed.connect(self.status.setText)
        self._player.pause()
        self._player.audition(self._auditions[0])
        self.hear[0].setFocus()
        self._restart()

    def _button(self, text: str, key: str, *, checkable: bool = False) -> QPushButton:
        button = QPushButton(text, autoDefault=False)
        button.setCheckable(checkable)
        button.setShortcut(QKeySequence(key))
        button.setToolTip(tooltip(f"Key: {key}"))
        button.setMinimumHeight(36)
        return button

    def _hear(self, place: int, *_: object) -> None:
        self._player.audition(self._auditions[(0, self.trial.hidden, 1)[place]])
        self._player.play()
        for index, button in enumerate(self.hear):
            button.setChecked(index == place)

    def _pause(self) -> None:
        self._player.pause()
        for button in self.hear:
            button.setChecked(False)

    def _answer(self, side: int, *_: object) -> None:
        self._pause()  # A new X that came in while playing would betray itself by its change.
        self.trial.answer(side)
        self._show_state()

    def _restart(self) -> None:
        self._pause()
        self.trial = Trial(self.rounds.value())
        self._show_state()

    def _leave(self) -> None:
        self._player.pause()
        self._player.audition(None)

    def _show_state(self) -> None:
        trial = self.trial
        self.rounds.setEnabled(trial.finished or not trial.answered)
        for button in (*self.answers, self.hear[1]):
            button.setEnabled(not trial.finished)
        if not trial.finished:
            self.status.setText(f"Round {trial.answered + 1} of {trial.rounds}")
            return
        verdict = "Guessing could well give this."
        if trial.p_value < _SIGNIFICANT:
            verdict = "You can very likely hear a difference."
        score = f"{trial.correct} of {trial.rounds} right, p = {trial.p_value:.2g}."
        self.status.setText(f"{score} {verdict}")

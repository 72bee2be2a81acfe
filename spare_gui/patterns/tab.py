"""The Patterns tab: choose, draw and learn the patterns Γ, and see and hear what one keeps."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QHideEvent, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QSlider, QVBoxLayout, QWidget

from spare_engine.audio import Audio
from spare_gui.controls import ElidedLabel, button, row_of
from spare_gui.document.pattern_set import flaw_of
from spare_gui.drawing.patterns import ShrinkRequest, ShrunkPictures, shrunk_audio, shrunk_pictures
from spare_gui.look.scales import GAP, HAIR, SMALL
from spare_gui.patterns.gallery import Gallery
from spare_gui.patterns.grid import PatternGrid
from spare_gui.patterns.learner import Learner
from spare_gui.patterns.spectrogram import FixedSpectrogram
from spare_gui.patterns.tools import PatternTools
from spare_gui.playback.player import Audition
from spare_gui.text import plain_label, tooltip
from spare_gui.workspace import Workspace

_SECONDS = 4  # The most that is shown, so that the picture keeps up with the brush.


class PatternsTab(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._picture_queue, self._sound_queue = workspace.jobs.queue(), workspace.jobs.queue()
        self._moment = 0
        self._asked: object = None
        self._heard: object = None
        self._was_playing = False
        self.learner = Learner(workspace, self)
        self.gallery, self.grid = Gallery(workspace), PatternGrid(workspace, self.learner)
        self.tools = PatternTools(workspace, self.learner)
        self.before, self.after = (
            FixedSpectrogram(workspace, "Input"),
            FixedSpectrogram(workspace, "Shrunk"),
        )
        self.level = QSlider(Qt.Orientation.Horizontal)
        self.level.setRange(-120, 0)
        self.level.setAccessibleName("Threshold")
        self.level.setToolTip(
            tooltip("For this picture only. A restoration lowers it step by step.")
        )
        self._level_label = plain_label()
        self.hear = [
            button(f"Hear {name}", f"Loop the {name} stretch.", partial(self._toggle, side))
            for side, name in enumerate(("input", "shrunk"))
        ]
        self.notice, self._idle = QFrame(), ElidedLabel()
        self.notice.setObjectName("banner")
        self.use_social = button("Use Social", "Let the patterns act.", self._use_social)
        self._soon = QTimer(self, singleShot=True)
        self._soon.timeout.connect(self._update)
        self._lay_out()
        timeline = workspace.timeline
        for signal in (
            *(workspace.patterns.changed, workspace.plan.changed, workspace.display.changed),
            *(timeline.selected, self.level.valueChanged),
        ):
            signal.connect(self._refresh)
        timeline.sought.connect(self._follow_playhead)
        workspace.document.opened.connect(self._suit_the_recording)
        workspace.player.changed.connect(self._follow_player)
        self._suit_the_recording()
        self._moment = timeline.playhead

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        self._asked = None
        self._stop_hearing()

    def _lay_out(self) -> None:
        top, controls, pictures = QHBoxLayout(), QHBoxLayout(), QHBoxLayout()
        top.setSpacing(GAP)
        for widget, stretch in ((self.gallery, 4), (self.grid, 7), (self.tools, 3)):
            top.addWidget(widget, stretch)
        controls.setSpacing(SMALL)
        self._level_label.setMinimumWidth(
            self.fontMetrics().horizontalAdvance("Threshold -120 dBFS")
        )
        for control in (self._level_label, self.level, *self.hear):
            controls.addWidget(control)
        for one in self.hear:
            one.setCheckable(True)
        pictures.addWidget(self.before)
        pictures.addWidget(self.after)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, SMALL, 0, 0)
        layout.setSpacing(SMALL)
        notice = row_of(self._idle, self.use_social)
        notice.setContentsMargins(GAP, HAIR, SMALL, HAIR)
        notice.setStretch(0, 1)
        self.notice.setLayout(notice)
        layout.addWidget(self.notice)
        layout.addLayout(top, 1)
        layout.addLayout(controls)
        layout.addLayout(pictures, 1)

    def _use_social(self) -> None:
        plan = self._workspace.plan
        plan.set_option(plan.settings().task, "method", "social")

    def _suit_the_recording(self) -> None:
        self._moment, self._asked = 0, None
        self._picture_queue.drop()
        self._stop_hearing()
        self.level.setValue(self._workspace.display.style.ceiling_db - 35)

    def _span(self) -> range:
        """The start of the selection, or a few seconds from where the playhead was put."""
        timeline = self._workspace.timeline
        length = _SECONDS * timeline.rate
        start = max(min(self._moment, timeline.length - length), 0)
        return (timeline.selection or timeline.span(start, start + length))[:length]

    def _follow_playhead(self) -> None:
        if self._workspace.timeline.playhead not in self._span():
            self._moment = self._workspace.timeline.playhead
            self._refresh()

    def _refresh(self, *_: object) -> None:
        self._soon.start(0)

    def _shrinking(self) -> ShrinkRequest | None:
        workspace, entry = self._workspace, self._workspace.patterns.current
        source = workspace.plan.source
        if source is None or not workspace.document.ready or flaw_of(entry):
            return None
        settings = replace(workspace.plan.settings(method="social"), patterns=(entry.pattern(),))
        return ShrinkRequest(
            source, settings, settings.pattern_set[0], self.level.value(), self._span()
        )

    def _update(self) -> None:
        if not self.isVisible():
            return
        workspace, shrinking = self._workspace, self._shrinking()
        step = workspace.plan.settings()
        names = (step.task.capitalize(), step.method.capitalize())
        self._idle.setText("{} is set to {}, which uses no patterns.".format(*names))
        self.notice.setVisible(not step.uses("patterns"))
        self._level_label.setText(f"Threshold {self.level.value()} dBFS")
        for one in self.hear:
            one.setEnabled(shrinking is not None)
        rows = max(round(self.before.area.height() * self.devicePixelRatioF()), 2)
        request = (shrinking, workspace.channels[0], rows, workspace.display.style)
        if request == self._asked:
            return
        self._asked = request
        if shrinking is None:
            self._picture_queue.drop()
            self._stop_hearing()
            self.after.present(None, "This pattern cannot run" if workspace.document.ready else "")
            return
        work = partial(shrunk_pictures, shrinking, *request[1:])
        self._picture_queue.submit(
            work, partial(self._show, workspace.document.name(shrinking.take))
        )
        self._update_sound()

    def _show(self, name: str, pictures: ShrunkPictures) -> None:
        self.before.present(pictures.before, name)
        kept = (
            f"{100 * pictures.coefficients:.1f} % of cells, {100 * pictures.energy:.0f} % of energy"
        )
        self.after.present(pictures.after, f"Keeps {kept}")

    def _toggle(self, side: int) -> None:
        self.hear[1 - side].setChecked(False)
        if self.hear[side].isChecked():
            self._update_sound()
        else:
            self._stop_hearing()

    def _update_sound(self) -> None:
        shrinking, sides = self._shrinking(), [one.isChecked() for one in self.hear]
        if shrinking is None or not any(sides) or (shrinking, sides) == self._heard:
            return
        self._heard = (shrinking, sides)

        def play(audio: Audio) -> None:
            self._workspace.player.audition(Audition(shrinking.take, audio, shrinking.span))
            self._workspace.player.play()

        self._sound_queue.drop()
        if sides[0]:
            play(shrinking.take.audio)
        else:
            self._sound_queue.submit(partial(shrunk_audio, shrinking), play)

    def _follow_player(self) -> None:
        player = self._workspace.player
        if self._was_playing and not player.playing:
            self._was_playing = False
            self._stop_hearing()
        self._was_playing = player.playing

    def _stop_hearing(self) -> None:
        for one in self.hear:
            one.setChecked(False)
        if self._heard:
            self._heard = None
            self._sound_queue.drop()
            self._workspace.player.pause()
            self._workspace.player.audition(None)

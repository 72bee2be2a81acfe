"""The status bar: the work under way, the readout and the format."""

import time

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QStatusBar

from spare_engine.files.messages import describe_format
from spare_engine.region import clock
from spare_gui.controls import ActionButton, ElidedLabel
from spare_gui.jobs import Job
from spare_gui.text import tooltip
from spare_gui.workspace import Workspace

_TICK_MS = 100
_STEPS = 1000


class StatusBar(QStatusBar):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(sizeGripEnabled=False)
        self._workspace = workspace
        self.activity, self.readout, self.sound, self.format = (ElidedLabel() for _ in range(4))
        self.bar = QProgressBar(maximum=_STEPS, textVisible=False)
        self.bar.setAccessibleName("Progress")
        self.bar.setFixedSize(160, 12)
        self.cancel = ActionButton(workspace.actions["cancel"])
        self.setMinimumHeight(self.cancel.sizeHint().height() + 6)
        for widget in (self.cancel, self.bar, self.activity, self.readout, self.sound, self.format):
            self.addPermanentWidget(widget, 1 if widget is self.readout else 0)
        self._timer = QTimer(self, interval=_TICK_MS)
        self._timer.timeout.connect(self._show_work)
        workspace.work.changed.connect(self._show_work)
        workspace.timeline.marks_moved.connect(self._show_readout)
        workspace.document.opened.connect(self._show_format)
        workspace.player.changed.connect(self._show_sound)
        self._show_work()

    def _show_work(self) -> None:
        job = self._workspace.work.job
        for widget in (self.activity, self.bar, self.cancel):
            widget.setVisible(job is not None)
        if job is None:
            self._timer.stop()
            return
        self._timer.start()
        self.bar.setValue(round(job.fraction * _STEPS))
        self.activity.setText(progress_text(job))

    def _show_readout(self) -> None:
        self.readout.setText(self._workspace.timeline.readout)

    def _show_format(self) -> None:
        take = self._workspace.document.current
        text = describe_format(take.format) if take else ""
        if take and self._workspace.document.ready:
            text += f" · {clock(take.length / take.format.rate, 1)}"
        self.format.setText(text)

    def _show_sound(self) -> None:
        reason = self._workspace.player.silent_reason
        self.sound.setText(reason and f"Silent: {reason.split('. ')[0]}")
        self.sound.setToolTip(reason and tooltip(reason))


def progress_text(job: Job) -> str:
    if job.cancelled.is_set():
        return "Cancelling…"
    text, elapsed = f"{job.doing}: {100 * job.fraction:.0f} %", time.monotonic() - job.started_at
    if job.fraction < 0.02 or elapsed < 0.5:  # Too early to tell.
        return text
    left = elapsed * (1 - job.fraction) / job.fraction
    return (
        f"{text}, {max(left, 1):.0f} s left" if left < 90 else f"{text}, {left / 60:.0f} min left"
    )

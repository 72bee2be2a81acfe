"""The clipping and the noise of the take to restore, in words."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QFrame, QVBoxLayout

from spare_engine.wording import describe_clipping, describe_noise
from spare_gui.document.making import noise_of
from spare_gui.document.take import Take
from spare_gui.text import plain_label
from spare_gui.workspace import Workspace

_PATIENCE_MS = 200  # A count that comes sooner takes the last one's place without a flicker.


class Findings(QFrame):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.setObjectName("card")
        self._workspace = workspace
        self.label = plain_label(wrap=True)
        self.label.setAccessibleName("What was found")
        QVBoxLayout(self).addWidget(self.label)
        self._patience = QTimer(self, singleShot=True, interval=_PATIENCE_MS)
        self._patience.timeout.connect(self._show)
        workspace.plan.changed.connect(self._follow)
        workspace.document.opened.connect(self._follow)
        workspace.marks.counted.connect(self._show)

    def _follow(self) -> None:
        marks = self._workspace.marks
        if marks.count or not marks.take:
            self._show()
        elif not self._patience.isActive():
            self._patience.start()

    def _show(self) -> None:
        self._patience.stop()
        source = self._workspace.plan.source
        if self._workspace.document.loading:
            self.label.setText("Reading…\n")
        elif source:
            self.label.setText(f"{self._clipping(source)}\n{self._noise(source)}")

    def _clipping(self, take: Take) -> str:
        marks = self._workspace.marks
        by_hand = marks.take and marks.clipping is not marks.take.clipping
        if by_hand and marks.count is None:
            return "Counting the clipped samples…"
        if by_hand and marks.count:
            return (
                describe_clipping(marks.count) if marks.count.clipped else "Nothing at these levels"
            )
        if not take.repaired:
            return describe_clipping(take.clipping)
        whole = range(take.length) in take.repaired
        return "Clipping repaired" if whole else "Clipping partly repaired"

    def _noise(self, take: Take) -> str:
        settings = self._workspace.plan.settings()
        origin = ", learnt" if settings.noise else ", as set" if settings.sigma else ""
        return describe_noise(noise_of(take, settings).sigma) + origin

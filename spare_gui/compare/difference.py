"""Two takes' spectrograms, one less the other."""

from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QVBoxLayout, QWidget

from spare_engine.audio import Difference
from spare_gui.drawing.spectra import DIFFERENCE_DB, difference_palette
from spare_gui.look.scales import HAIR, SMALL
from spare_gui.text import plain_label, tooltip
from spare_gui.views.colour_bar import Gradient
from spare_gui.views.spectrogram import Spectrogram, Subject
from spare_gui.views.take_box import TakeBox
from spare_gui.workspace import Workspace


class DifferenceView(QWidget):
    """Each take stands at its end of the colour bar. It starts with the last two compared."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._document = document = workspace.document
        self._comparison = workspace.comparison
        self.boxes = [TakeBox(document, f"Take shown in {colour}") for colour in ("blue", "orange")]
        self.closer = QCheckBox("Against the original")
        self.closer.setChecked(True)
        self.closer.setToolTip(tooltip("Show which take is closer to the original, not louder."))
        self.plot = Spectrogram(workspace, "Difference of spectrograms", self._subject)
        gradient = Gradient(lambda: difference_palette(workspace.theme))
        key = QHBoxLayout()
        key.setSpacing(SMALL)
        key.setContentsMargins(SMALL, HAIR, SMALL, 0)
        ends = [plain_label(f"{DIFFERENCE_DB} dB", muted=True) for _ in self.boxes]
        for widget in (self.boxes[0], ends[0], gradient, ends[1], self.boxes[1]):
            key.addWidget(widget, 0 if widget in ends else 1)
        key.addWidget(self.closer)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(HAIR)
        layout.addLayout(key)
        layout.addWidget(self.plot)
        for signal in (self.closer.toggled, *(box.activated for box in self.boxes)):
            signal.connect(self.plot.refresh)
        self._comparison.changed.connect(self._take_the_last_two)
        document.changed.connect(self._update)
        self._update()
        self._take_the_last_two()

    def _take_the_last_two(self) -> None:
        takes = sorted(self._comparison.takes, key=lambda take: take is not self._document.original)
        for box, take in zip(self.boxes, takes[-2:], strict=False):
            box.fill(take)
        self.plot.refresh()

    def _update(self) -> None:
        for box in self.boxes:
            box.fill(box.take)
        self.closer.setVisible(self._document.original is not None)

    def _subject(self) -> Subject:
        blue, orange = (box.take for box in self.boxes)
        if blue is None or orange is None or blue is orange:
            return "Choose two takes above", ()
        original = self._document.original
        if original and self.closer.isChecked() and original not in (blue, orange):
            errors = tuple(Difference(take.audio, original.audio) for take in (orange, blue))
            return "The colour shows which is closer to the original", errors
        return "The colour shows which is louder", (blue.audio, orange.audio)

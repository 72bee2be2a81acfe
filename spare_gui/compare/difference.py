"""Two takes' spectrograms, one less the other."""

from PySide6.QtWidgets import QComboBox, QHBoxLayout, QVBoxLayout, QWidget

from spare_engine.audio import Difference
from spare_gui.drawing.spectra import DIFFERENCE_DB, difference_palette
from spare_gui.look.scales import HAIR, SMALL
from spare_gui.text import plain_label, tooltip
from spare_gui.views.colour_bar import Gradient
from spare_gui.views.spectrogram import Spectrogram, Subject
from spare_gui.views.take_box import TakeBox
from spare_gui.workspace import Workspace

_NEARER, _LOUDER = "Nearer to the original", "Louder"


class DifferenceView(QWidget):
    """Each take stands at its end of the colour bar. It starts with A and B."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._document = workspace, workspace.document
        self.boxes = [
            TakeBox(self._document, f"Take shown in {colour}") for colour in ("blue", "orange")
        ]
        self.measure = QComboBox()
        self.measure.addItems([_NEARER, _LOUDER])
        self.measure.setAccessibleName("What the colour shows")
        self.measure.setToolTip(
            tooltip("Where each take has the smaller error, or where each has the higher level.")
        )
        self.plot = Spectrogram(workspace, "Difference of spectrograms", self._subject)
        gradient = Gradient(lambda: difference_palette(workspace.theme))
        key = QHBoxLayout()
        key.setSpacing(SMALL)
        key.setContentsMargins(SMALL, HAIR, SMALL, 0)
        key.addWidget(self.measure)
        ends = [plain_label(f"{DIFFERENCE_DB} dB", muted=True) for _ in self.boxes]
        for widget in (self.boxes[0], ends[0], gradient, ends[1], self.boxes[1]):
            key.addWidget(widget, 2 * (widget in self.boxes))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(HAIR)
        layout.addLayout(key)
        layout.addWidget(self.plot)
        for box in (self.measure, *self.boxes):
            box.activated.connect(self._update)
        workspace.comparison.changed.connect(self._take_two)
        self._document.changed.connect(self._update)
        self._take_two()

    def _take_two(self) -> None:
        """A and B if both are compared, or else the last two that are."""
        takes, pair = self._workspace.comparison.takes, self._document.pair
        takes.sort(key=lambda take: take is not self._document.original)
        usable = len(set(pair) & set(takes)) == 2
        for box, take in zip(self.boxes, pair if usable else takes[-2:], strict=False):
            box.fill(take)
        self._update()

    def _update(self) -> None:
        for box in self.boxes:
            box.fill(box.take)
        self.measure.setVisible(self._scored)
        self.plot.refresh()

    @property
    def _scored(self) -> bool:
        return self._document.original not in (None, *(box.take for box in self.boxes))

    def _subject(self) -> Subject:
        blue, orange = (box.take for box in self.boxes)
        original, theme = self._document.original, self._workspace.theme
        self.plot.key = []
        if blue is None or orange is None or blue is orange:
            return "Choose two takes above", ()
        colours = zip((blue, orange), (theme.accent, theme.clipped), strict=True)
        self.plot.key = [(self._document.name(take), colour) for take, colour in colours]
        if original and self._scored and self.measure.currentText() == _NEARER:
            errors = tuple(Difference(take.audio, original.audio) for take in (orange, blue))
            return f"{_NEARER}:", errors
        return f"{_LOUDER}:", (blue.audio, orange.audio)

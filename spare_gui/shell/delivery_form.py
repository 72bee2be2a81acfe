"""The choices that an export and a batch share: format, depth, dither, loudness and peaks."""

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QHBoxLayout, QRadioButton, QWidget

from spare_engine.files.delivery import CEILING_LIMITS, LOUDNESS_LIMITS, Delivery
from spare_engine.files.writer import FORMATS, SUBTYPES
from spare_gui.controls import NumberBox, row_of
from spare_gui.look.scales import GAP
from spare_gui.text import tooltip

_FORMATS = {"ogg": "Ogg Vorbis"}
_DEPTHS = {
    "PCM_16": "16 bit",
    "PCM_24": "24 bit",
    "PCM_32": "32 bit",
    "FLOAT": "32-bit float",
    "DOUBLE": "64-bit float",
    "VORBIS": "Quality 8",
    "MP3": "VBR V0",
}
_FLOATS = ("FLOAT", "DOUBLE")
_USUAL_LUFS = -16


class DeliveryForm(QObject):
    """It adds its rows to a `form`. For `many` files, format and depth may be each input's."""

    changed = Signal()

    def __init__(self, form: QFormLayout, *, many: bool = False) -> None:
        super().__init__(form)
        self._own = [None] * many
        self._float_depth = False
        self.format, self.depth = QComboBox(), QComboBox()
        self.format.setAccessibleName("Format")
        self.depth.setAccessibleName("Depth")
        self.depth.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        for name in (*self._own, *FORMATS):
            self.format.addItem(_FORMATS.get(name, name.upper()) if name else "Same format", name)
        self.dither = QCheckBox("Dither")
        self.dither.setChecked(True)
        self.dither.setToolTip(tooltip("Triangular, of one step. Untouched samples get none."))
        self.aim = QCheckBox("Set to")
        self.aim.setToolTip(tooltip("Podcasts ask for −16 LUFS, streaming −14, broadcast −23."))
        self.loudness = NumberBox("Loudness", "LUFS", LOUDNESS_LIMITS, 1)
        self.loudness.setValue(_USUAL_LUFS)
        self.ceiling = NumberBox("Ceiling", "dBTP", CEILING_LIMITS, 1)
        self.ceiling.setValue(Delivery.ceiling)
        self.ceiling.setSingleStep(0.1)
        self.peaks = {
            "float": QRadioButton("Keep them, in a float file"),
            "gain": QRadioButton("Turn everything down"),
            "limit": QRadioButton("Limit true peaks to"),
        }
        self._lay_out(form, in_a_row=many)
        self._list_depths()
        self.format.currentIndexChanged.connect(self._list_depths)
        self.depth.currentIndexChanged.connect(self._update)
        for box in (self.loudness, self.ceiling):
            box.setKeyboardTracking(True)  # Export must use what is typed, even without Enter.
            box.valueChanged.connect(self._update)
        for switch in (self.aim, *self.peaks.values()):
            switch.toggled.connect(self._update)

    @property
    def subtype(self) -> str | None:
        subtype: str | None = self.depth.currentData()
        return subtype

    @property
    def delivery(self) -> Delivery:
        peaks = next(name for name, button in self.peaks.items() if button.isChecked())
        loudness = self.loudness.value() if self.aim.isChecked() else None
        return Delivery(peaks, self.ceiling.value(), loudness, self.dither.isChecked())

    def choose(self, format: str, subtype: str) -> None:
        self.format.setCurrentIndex(self.format.findData(format))
        self.depth.setCurrentIndex(max(self.depth.findData(subtype), 0))

    def _lay_out(self, form: QFormLayout, *, in_a_row: bool) -> None:
        def row(*widgets: QWidget) -> QHBoxLayout:
            layout = row_of(*widgets)
            layout.setSpacing(GAP)
            layout.addStretch()
            return layout

        keep, turn, limit = self.peaks.values()
        turn.setChecked(True)
        form.addRow("Format", row(self.format, self.depth, self.dither))
        form.addRow("Loudness", row(self.aim, self.loudness))
        if in_a_row:
            turn.setText("Turn down what does not fit")
            form.addRow("Peaks over 0 dB", row(keep, turn, limit, self.ceiling))
        else:
            form.addRow("Peaks over 0 dB", keep)
            form.addRow("", turn)
            form.addRow("", row(limit, self.ceiling))

    def _allowed(self) -> tuple[str, ...]:
        return SUBTYPES[f".{self.format.currentData() or 'wav'}"]

    def _list_depths(self) -> None:
        allowed, chosen = self._allowed(), self.subtype
        self.depth.blockSignals(True)
        self.depth.clear()
        for name in (*self._own * (len(allowed) > 1), *filter(allowed.__contains__, _DEPTHS)):
            self.depth.addItem(_DEPTHS[name] if name else "Same depth", name)
        places = (self.depth.findData(chosen), 0 if self._own else self.depth.findData(allowed[0]))
        self.depth.setCurrentIndex(next(place for place in places if place >= 0))
        self.depth.blockSignals(False)
        self._update()

    def _update(self) -> None:
        """The peaks follow the depth into float and out of it, unless they are limited."""
        keep, turn, limit = self.peaks.values()
        keep.setEnabled("FLOAT" in self._allowed())
        floating, was = self.subtype in _FLOATS, self._float_depth
        self._float_depth = floating
        if not limit.isChecked() and (floating != was or not keep.isEnabled()):
            (keep if floating else turn).setChecked(True)
        self.depth.setEnabled(self.depth.count() > 1)
        self.dither.setEnabled((self.subtype or "PCM").startswith("PCM"))
        self.loudness.setEnabled(self.aim.isChecked())
        self.ceiling.setEnabled(limit.isChecked())
        self.changed.emit()

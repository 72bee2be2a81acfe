"""The choices that an export and a batch share, but for the tags."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QHBoxLayout, QRadioButton, QWidget

from spare_engine.files.delivery import CEILING_LIMITS, DESTINATIONS, LOUDNESS_LIMITS, MIX, Delivery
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
_RATES = (8000, 16000, 22050, 32000, 44100, 48000, 88200, 96000, 176400, 192000)
_EXTRAS = {
    "cue": ("Cue sheet", "It tells a CD writer or a player where each track begins."),
    "labels": ("Labels", "The markers, for Audacity."),
    "report": ("Report", "An HTML page: findings, edits, loudness and spectrograms."),
}


class DeliveryForm(QObject):
    """It adds its rows to a `form`, for a recording with these `speakers`, or for `many` files.

    For those, format and depth may be each input's.
    """

    changed = Signal()

    def __init__(
        self, form: QFormLayout, speakers: Sequence[str] = ("L", "R"), *, many: bool = False
    ) -> None:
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
        self._add_conversions(speakers)
        self._lay_out(form, in_a_row=many)
        self._list_depths()
        self.format.currentIndexChanged.connect(self._list_depths)
        self.depth.currentIndexChanged.connect(self._update)
        for box in (self.loudness, self.ceiling):
            box.setKeyboardTracking(True)  # Export must use what is typed, even without Enter.
            box.valueChanged.connect(self._update)
        for switch in (
            self.aim,
            self.dither,
            self.split,
            *self.peaks.values(),
            *self.extras.values(),
        ):
            switch.toggled.connect(self._update)
        for choice in (self.channels, self.rate):
            choice.currentIndexChanged.connect(self._update)
        self.destination.activated.connect(self._follow_destination)

    def _add_conversions(self, speakers: Sequence[str]) -> None:
        self.destination, self.channels, self.rate = QComboBox(), QComboBox(), QComboBox()
        self.destination.setAccessibleName("Settings for")
        self.destination.setToolTip(tooltip("The usual format, rate and loudness for a use."))
        self.destination.addItem("Custom", None)
        for name, one in DESTINATIONS.items():
            self.destination.addItem(one.title, name)
        self.channels.setAccessibleName("Channels")
        self.channels.addItem("Same channels", None)
        self.channels.addItem("Mono, mixed", MIX)
        for name in speakers if len(speakers) > 1 else ():
            self.channels.addItem(f"Mono, from {name}", name)
        self.rate.setAccessibleName("Sample rate")
        self.rate.addItem("Same rate", None)
        for rate in _RATES:
            self.rate.addItem(f"{rate / 1000:g} kHz", rate)
        self.split = QCheckBox("A file for each track")
        self.split.setToolTip(tooltip("Each marker begins a track. They go into a folder."))
        self.extras = {name: QCheckBox(text) for name, (text, _) in _EXTRAS.items()}
        for name, box in self.extras.items():
            box.setToolTip(tooltip(_EXTRAS[name][1]))

    @property
    def subtype(self) -> str | None:
        subtype: str | None = self.depth.currentData()
        return subtype

    @property
    def delivery(self) -> Delivery:
        peaks = next(name for name, button in self.peaks.items() if button.isChecked())
        loudness = self.loudness.value() if self.aim.isChecked() else None
        return Delivery(
            peaks,
            self.ceiling.value(),
            loudness,
            self.dither.isChecked(),
            self.channels.currentData(),
            self.rate.currentData(),
            split=self.split.isChecked(),
            extras=tuple(name for name, box in self.extras.items() if box.isChecked()),
        )

    def choose(self, format: str, subtype: str) -> None:
        self.format.setCurrentIndex(self.format.findData(format))
        self.depth.setCurrentIndex(max(self.depth.findData(subtype), 0))

    def show_delivery(self, delivery: Delivery) -> None:
        """All but whether it is split. Without `peaks`, they follow the depth."""
        usual = "float" if self.subtype in _FLOATS else "gain"
        wanted = self.peaks.get(delivery.peaks or usual)
        (wanted if wanted and wanted.isEnabled() else self.peaks[usual]).setChecked(True)
        self.ceiling.setValue(delivery.ceiling)
        self.aim.setChecked(delivery.loudness is not None)
        self.loudness.setValue(_USUAL_LUFS if delivery.loudness is None else delivery.loudness)
        self.dither.setChecked(delivery.dither)
        for box, value in ((self.channels, delivery.mono), (self.rate, delivery.rate)):
            box.setCurrentIndex(max(box.findData(value), 0))
        for name, switch in self.extras.items():
            switch.setChecked(name in delivery.extras)

    def _follow_destination(self) -> None:
        if destination := DESTINATIONS.get(self.destination.currentData()):
            self.choose(destination.format, destination.subtype)
            self.show_delivery(destination.delivery)

    def _lay_out(self, form: QFormLayout, *, in_a_row: bool) -> None:
        def row(*widgets: QWidget) -> QHBoxLayout:
            layout = row_of(*widgets)
            layout.setSpacing(GAP)
            layout.addStretch()
            return layout

        keep, turn, limit = self.peaks.values()
        turn.setChecked(True)
        formats, shapes = (self.format, self.depth, self.dither), (self.channels, self.rate)
        if in_a_row:
            form.addRow("Settings for", row(self.destination, *shapes, *formats))
        else:
            form.addRow("Settings for", row(self.destination))
            form.addRow("Format", row(*formats))
            form.addRow("", row(*shapes))
        form.addRow("Loudness", row(self.aim, self.loudness))
        if in_a_row:
            turn.setText("Turn down what does not fit")
            form.addRow("Peaks over 0 dB", row(keep, turn, limit, self.ceiling))
        else:
            form.addRow("Peaks over 0 dB", keep)
            form.addRow("", turn)
            form.addRow("", row(limit, self.ceiling))
        form.addRow("Write", row(self.split, *self.extras.values()))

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
        same = (
            name
            for name, (_, format, subtype, usual) in DESTINATIONS.items()
            if (format, subtype) == (self.format.currentData(), self.subtype)
            if usual == replace(self.delivery, split=False, extras=usual.extras)
        )
        self.destination.setCurrentIndex(max(self.destination.findData(next(same, None)), 0))
        self.changed.emit()

"""The noise profile with its plots, and the noise level."""

from PySide6.QtWidgets import QVBoxLayout, QWidget

from spare_engine.level import from_db, to_db
from spare_engine.options import Option
from spare_gui.controls import ActionButton, button, row_of
from spare_gui.look.scales import HAIR
from spare_gui.repairs.editors import DECIBEL_LIMITS, HeldEditor, OverrideEditor
from spare_gui.repairs.noise.envelope import NoiseEnvelopePlot
from spare_gui.repairs.noise.spectrum import NoiseSpectrum
from spare_gui.workspace import Workspace


class NoiseEditor(HeldEditor):
    """It holds a profile that was learnt, or that came with a preset. All it shows is `chart`."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.plot, self.envelope = NoiseSpectrum(workspace), NoiseEnvelopePlot(workspace)
        self.learn = ActionButton(workspace.actions["learn_noise"])
        self.automatic = button(
            "Automatic",
            "Go back to the noise that was estimated under the signal.",
            lambda: self.set_value(None),
        )
        self.chart = QWidget()
        column = QVBoxLayout(self.chart)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(HAIR)
        column.addWidget(self.plot, 1)
        column.addWidget(self.envelope)
        row = row_of(self.learn, self.automatic)
        row.setStretch(0, 1)
        column.addLayout(row)


class SigmaEditor(OverrideEditor):
    def __init__(self, option: Option) -> None:
        super().__init__(option)
        self.form.addRow(self.manual)
        self.form.addRow("RMS", self._number("Noise level", "dBFS", DECIBEL_LIMITS, 1))
        self._levels: tuple[float, ...] = ()

    def _read(self) -> tuple[float, ...] | float:
        """The box shows the loudest channel. Until it is changed, each keeps its own level."""
        decibels = self.numbers[0].value()
        untouched = len(self._levels) > 1 and abs(decibels - to_db(max(self._levels))) <= 0.05
        return self._levels if untouched else from_db(decibels)

    def _write(self, value: tuple[float, ...]) -> None:
        self._levels = value
        self.numbers[0].setValue(to_db(max(value, default=0)))

"""The monitor's volume."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QSizePolicy, QWidget

from spare_engine.level import from_db
from spare_gui.controls import Slider, row_of
from spare_gui.look.icons import icon
from spare_gui.text import plain_label, tooltip
from spare_gui.workspace import Workspace

_LOWEST_DB = -60
_KEY_DB = 3


class Volume(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._icon, self.amount = QLabel(), plain_label(muted=True)
        self.amount.setFixedWidth(self.fontMetrics().horizontalAdvance(f"{_LOWEST_DB} dB "))
        self.slider = slider = Slider(Qt.Orientation.Horizontal)
        slider.setRange(_LOWEST_DB, 0)
        slider.setPageStep(2 * _KEY_DB)
        slider.setAccessibleName("Monitor volume")
        slider.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        slider.setMinimumWidth(40)
        slider.setValue(min(max(workspace.preferences["volume_db"], _LOWEST_DB), 0))
        self.setToolTip(tooltip("How loud it plays. No take and no export changes."))
        self.setLayout(row_of(self._icon, slider, self.amount))
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setMaximumWidth(180)
        for name, step in (("louder", _KEY_DB), ("quieter", -_KEY_DB)):
            action = workspace.actions[name]
            action.triggered.connect(lambda _=False, by=step: slider.setValue(slider.value() + by))
        slider.valueChanged.connect(self._apply)
        workspace.display.changed.connect(self._paint_icon)
        workspace.jobs.closing.connect(self._remember)
        self._paint_icon()
        self._apply()

    def _apply(self) -> None:
        self.amount.setText(f"{self.slider.value()} dB")
        self._workspace.player.set_volume(from_db(self.slider.value()))

    def _remember(self) -> None:
        self._workspace.preferences["volume_db"] = self.slider.value()

    def _paint_icon(self) -> None:
        self._icon.setPixmap(icon("volume", self._workspace.theme.muted).pixmap(16))

"""The row over the spectrogram: the selection tools, and the frame length."""

from PySide6.QtCore import Signal
from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QComboBox, QWidget

from spare_gui.controls import NumberBox, row_of, tool_button
from spare_gui.look.scales import HAIR, SMALL
from spare_gui.text import plain_label, tooltip
from spare_gui.views.figure import AXIS_WIDTH
from spare_gui.workspace import Workspace

TOOLS = ("beam", "box", "lasso", "brush", "wand", "harmonics")
# For the tools that have one: the name of their setting, its unit and limits, and its first value.
_SETTINGS = {
    "brush": ("Size of the brush", "px", (3, 120), 16),
    "wand": ("How far under its peak the wand follows a sound", "dB", (3, 60), 12),
    "harmonics": ("Number of harmonics", "×", (2, 40), 6),
}
_FRAME_MS = (0, 5, 10, 20, 40, 80, 160, 320, 640)


class ToolBar(QWidget):
    changed = Signal()  # The tool, or its setting.

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._group = QActionGroup(self)
        self.buttons = {name: tool_button(workspace.actions[f"{name}_tool"]) for name in TOOLS}
        for button in self.buttons.values():
            self._group.addAction(button.defaultAction())
        workspace.actions["beam_tool"].setChecked(True)
        self.settings: dict[str, NumberBox] = {}
        for tool, (name, unit, limits, value) in _SETTINGS.items():
            box = self.settings[tool] = NumberBox(name, unit, limits)
            box.setValue(value)
            box.setToolTip(tooltip(f"{name}."))
            box.valueChanged.connect(self.changed)
            box.hide()
        self.frames = QComboBox()
        self.frames.setAccessibleName("Frame length of the spectrograms")
        self.frames.setToolTip(tooltip("Short frames show attacks, and long ones pitch."))
        self.frames.addItems([f"{one} ms" if one else "Auto" for one in _FRAME_MS])
        self.frames.activated.connect(lambda row: workspace.display.set(frame_ms=_FRAME_MS[row]))
        row = row_of(*self.buttons.values(), *self.settings.values())
        row.setSpacing(HAIR)
        row.setContentsMargins(AXIS_WIDTH, HAIR, SMALL, HAIR)
        row.addStretch()
        row.addWidget(plain_label("Frames ", muted=True))
        row.addWidget(self.frames)
        self.setLayout(row)
        self._group.triggered.connect(self._follow)

    @property
    def tool(self) -> str:
        return self._group.checkedAction().objectName().removesuffix("_tool")

    @property
    def setting(self) -> float:
        return self.settings[self.tool].value()

    def _follow(self) -> None:
        for tool, box in self.settings.items():
            box.setVisible(tool == self.tool)
        self.changed.emit()

"""The toolbar: files, playing, A/B and the meter."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QToolBar, QToolButton

from spare_engine.region import clock
from spare_gui.controls import tool_button
from spare_gui.listen.meter import Meter
from spare_gui.listen.volume import Volume
from spare_gui.look.scales import GAP, TITLE, sized
from spare_gui.text import menu_text, plain_label, tooltip
from spare_gui.workspace import Workspace

_NAME_LETTERS = 19


class Transport(QToolBar):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__("Transport", movable=False)
        self._workspace = workspace
        self.setIconSize(QSize(20, 20))
        self.toggleViewAction().setVisible(False)
        self.buttons: dict[str, QToolButton] = {}
        self.clock = plain_label()
        self.clock.setAccessibleName("Playhead")
        self.clock.setContentsMargins(GAP, 0, GAP, 0)
        font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
        self.clock.setFont(sized(TITLE, font))
        self.sides = [self._side_button(side) for side in (0, 1)]
        self.meter, self.volume = Meter(workspace), Volume(workspace)

        self._add("open", "export", text=True)
        self.addSeparator()
        self._add("play", "stop", "loop")
        self.addWidget(self.clock)
        self.addSeparator()
        self.addWidget(self.sides[0])
        self._add("swap")
        self.addWidget(self.sides[1])
        self.addSeparator()
        self._add("removed")
        self._add("match")
        self.addSeparator()
        self.addWidget(self.meter)
        self.addWidget(self.volume)

        workspace.timeline.marks_moved.connect(self._show_time)
        workspace.document.changed.connect(self._show_pair)
        self._show_time()
        self._show_pair()

    def _add(self, *names: str, text: bool = False) -> None:
        for name in names:
            self.buttons[name] = tool_button(self._workspace.actions[name], text=text)
            self.addWidget(self.buttons[name])

    def _side_button(self, side: int) -> QToolButton:
        button = QToolButton()
        button.setCheckable(True)
        button.setAccessibleName(f"Hear {'AB'[side]}")
        button.setProperty("outlined", True)
        button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        # A fixed width keeps the buttons under the mouse as the names change.
        button.setFixedWidth(self.fontMetrics().horizontalAdvance("n") * _NAME_LETTERS)
        button.clicked.connect(lambda: self._workspace.document.pick_side(side))
        return button

    def _show_time(self) -> None:
        timeline = self._workspace.timeline
        self.clock.setText(clock(timeline.playhead / timeline.rate))

    def _show_pair(self) -> None:
        document = self._workspace.document
        two = len(set(document.pair)) == 2
        for side, button in enumerate(self.sides):
            text = "AB"[side]
            if document.pair and (two or side == 0):
                text += f": {document.name(document.pair[side])}"
            room = button.width() - 20
            fitted = button.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, room)
            button.setText(menu_text(fitted))
            button.setToolTip(tooltip(f"{text}\nClicking a take puts it on the side that is lit."))
            button.setEnabled(two)
            button.setChecked(two and side == document.side)

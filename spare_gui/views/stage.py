"""The middle of the window: the tabs, with the overview and the controls that they share."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QStackedWidget, QTabBar, QVBoxLayout, QWidget

from spare_gui.controls import tool_button
from spare_gui.text import channel_name, tooltip
from spare_gui.views.colour_bar import ColourBar
from spare_gui.views.compare import CompareView
from spare_gui.views.listen import ListenView
from spare_gui.views.overview import Overview
from spare_gui.workspace import Workspace

_NAVIGATION = ("previous_clip", "next_clip", "zoom_out", "zoom_in", "zoom_all")


class Stage(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.overview = Overview(workspace)
        self.listen, self.compare = ListenView(workspace), CompareView(workspace)
        self.colour_bar = ColourBar(workspace.display)
        self.channel = QComboBox()
        self.channel.setAccessibleName("Channel shown")
        self.channel.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.channel.setToolTip(tooltip("The channels that are drawn. All are heard and restored."))
        self.channel.activated.connect(
            lambda row: workspace.display.set(channel=row - 1 if row else None)
        )
        self.tabs = QTabBar(drawBase=False, expanding=False)
        self.tabs.setAccessibleName("View")
        self.pages = QStackedWidget()
        self.tabs.currentChanged.connect(self.pages.setCurrentIndex)
        for index, (title, page) in enumerate(
            {"Listen": self.listen, "Compare": self.compare}.items()
        ):
            self.pages.addWidget(page)
            self.tabs.addTab(title)
            action = workspace.actions[f"show_{title.lower()}"]
            action.triggered.connect(lambda _=False, index=index: self.tabs.setCurrentIndex(index))
        self._lay_out()
        workspace.document.opened.connect(self._list_channels)

    def _lay_out(self) -> None:
        actions = self._workspace.actions
        top = QHBoxLayout()
        top.addWidget(self.tabs, 1, Qt.AlignmentFlag.AlignBottom)
        for name in _NAVIGATION:
            top.addWidget(tool_button(actions[name]))
        bottom = QHBoxLayout()
        bottom.setContentsMargins(0, 2, 0, 3)
        bottom.setSpacing(6)
        bottom.addWidget(self.channel)
        bottom.addWidget(tool_button(actions["log"]))
        bottom.addStretch(1)
        bottom.addWidget(self.colour_bar)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 4, 0, 0)
        layout.setSpacing(2)
        layout.addLayout(top)
        layout.addWidget(self.overview)
        layout.addWidget(self.pages, 1)
        layout.addLayout(bottom)

    def _list_channels(self) -> None:
        take = self._workspace.document.current
        count = take.format.channels if take else 1
        self.channel.clear()
        self.channel.addItems(["All channels", *(channel_name(n, count) for n in range(count))])
        self.channel.setVisible(count > 1)
        self._workspace.display.set(channel=None)

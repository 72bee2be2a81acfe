"""The middle of the window: the tabs, with the overview and the controls that they share."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QTabBar, QVBoxLayout, QWidget

from spare_gui.compare.tab import CompareView
from spare_gui.controls import tool_button
from spare_gui.grid.tab import GridTab
from spare_gui.inside.tab import InsideTab
from spare_gui.listen.tab import ListenView
from spare_gui.look.scales import HAIR, SMALL
from spare_gui.patterns.tab import PatternsTab
from spare_gui.study.tab import StudyTab
from spare_gui.text import tooltip
from spare_gui.views.colour_bar import ColourBar
from spare_gui.views.marker_strip import MarkerStrip
from spare_gui.views.overview import Overview
from spare_gui.views.selection_bar import SelectionBar
from spare_gui.workspace import Workspace

_BUILT_LATER: dict[str, Callable[[Workspace], QWidget]] = {
    "Compare": CompareView,
    "Patterns": PatternsTab,
    "Inside": InsideTab,
    "Study": StudyTab,
    "Grid": GridTab,
}
TABS = ("Listen", *_BUILT_LATER)
_ON_THE_TIMELINE = ("Listen", "Compare", "Grid")
_NAVIGATION = ("add_marker", "previous_clip", "next_clip", "zoom_out", "zoom_in", "zoom_all")


class Stage(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.overview = Overview(workspace)
        self.markers, self.selection = MarkerStrip(workspace), SelectionBar(workspace)
        self.listen = ListenView(workspace)
        self.colour_bar = ColourBar(workspace.display)
        self.channel = QComboBox()
        self.channel.setAccessibleName("Channel shown")
        self.channel.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.channel.setToolTip(
            tooltip("The channels that are drawn. All are heard, unless Solo is on.")
        )
        self.channel.activated.connect(
            lambda row: workspace.display.set(channel=row - 1 if row else None)
        )
        self.tabs = QTabBar(drawBase=False, expanding=False)
        self.tabs.setAccessibleName("View")
        self._body = QVBoxLayout()
        self._navigation = [tool_button(workspace.actions[name]) for name in _NAVIGATION]
        self._log, self._footer = tool_button(workspace.actions["log"]), QWidget()
        self.solo = tool_button(workspace.actions["solo"])
        self._decibels = tool_button(workspace.actions["decibels"])
        self._pages: dict[str, QWidget] = {"Listen": self.listen}
        for title in TABS:
            self.tabs.addTab(title)
            action = workspace.actions[f"show_{title.lower()}"]
            action.triggered.connect(lambda _=False, title=title: workspace.display.show_tab(title))
        self.tabs.currentChanged.connect(lambda index: workspace.display.show_tab(TABS[index]))
        workspace.actions["grid"].triggered.connect(self._run_grid)
        workspace.display.changed.connect(self._show_tab)
        workspace.document.changed.connect(self._show_markers)
        self._lay_out()
        self._show_tab()
        workspace.document.opened.connect(self._list_channels)

    def page(self, title: str) -> QWidget:
        """A tab is built when it is first wanted, which keeps the start quick."""
        if title not in self._pages:
            self._pages[title] = _BUILT_LATER[title](self._workspace)
            self._body.addWidget(self._pages[title])
        return self._pages[title]

    def _run_grid(self) -> None:
        self._workspace.display.show_tab("Grid")
        page = self.page("Grid")
        assert isinstance(page, GridTab)
        page.start()

    def _show_tab(self) -> None:
        title = self._workspace.display.tab
        self.tabs.setCurrentIndex(TABS.index(title))
        channel = self._workspace.display.style.channel
        self.channel.setCurrentIndex(0 if channel is None else channel + 1)
        shown = self.page(title)
        # Qt would hand the focus to the next control, where an arrow key changes a setting.
        focus = self.window().focusWidget()
        if focus and any(p is not shown and p.isAncestorOf(focus) for p in self._pages.values()):
            self.setFocus()
        for page in self._pages.values():
            if page is not shown:
                page.hide()
        shown.show()
        for widget in (self.overview, self.selection):
            widget.setVisible(title in _ON_THE_TIMELINE)
        self._decibels.setVisible(title in ("Listen", "Compare"))
        self._show_markers()
        self._footer.setVisible(title != "Study")
        for control in (self._log, self.colour_bar):
            control.setVisible(title != "Inside")
        for button in self._navigation:
            button.setVisible(title not in ("Patterns", "Study"))

    def _show_markers(self) -> None:
        workspace = self._workspace
        shown = workspace.display.tab in _ON_THE_TIMELINE and bool(workspace.document.markers)
        self.markers.setVisible(shown)

    def _lay_out(self) -> None:
        top = QHBoxLayout()
        top.addWidget(self.tabs, 1, Qt.AlignmentFlag.AlignBottom)
        for button in self._navigation:
            top.addWidget(button)
        bottom = QHBoxLayout(self._footer)
        bottom.setContentsMargins(0, HAIR, 0, HAIR)
        bottom.setSpacing(SMALL)
        bottom.addWidget(self.channel)
        bottom.addWidget(self.solo)
        bottom.addWidget(self._decibels)
        bottom.addWidget(self._log)
        bottom.addStretch(1)
        bottom.addWidget(self.colour_bar)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, SMALL, 0, 0)
        layout.setSpacing(HAIR)
        layout.addLayout(top)
        layout.addWidget(self.overview)
        layout.addWidget(self.markers)
        layout.addLayout(self._body, 1)
        self._body.addWidget(self.listen)
        layout.addSpacing(HAIR)
        layout.addWidget(self.selection)
        layout.addWidget(self._footer)

    def _list_channels(self) -> None:
        names = self._workspace.speakers
        self.channel.clear()
        self.channel.addItems(["Show all", *(f"Show {name}" for name in names)])
        for control in (self.channel, self.solo):
            control.setVisible(len(names) > 1)
        self._workspace.display.set(channel=None, band=None)

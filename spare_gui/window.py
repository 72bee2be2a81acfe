"""Puts the parts together."""

from functools import partial

from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QSplitter, QStackedWidget

from spare_gui.actions import Actions
from spare_gui.batch.flow import BatchFlow
from spare_gui.flows.appearance import AppearanceFlow
from spare_gui.flows.command_line import CommandLineFlow
from spare_gui.flows.compare import CompareFlow
from spare_gui.flows.edit import EditFlow
from spare_gui.flows.edit_list import EditListFlow
from spare_gui.flows.errors import ErrorReporter
from spare_gui.flows.export import ExportFlow
from spare_gui.flows.hear import HearFlow
from spare_gui.flows.help import HelpFlow
from spare_gui.flows.lesson import LessonFlow
from spare_gui.flows.listen_ahead import ListenAheadFlow
from spare_gui.flows.navigation import NavigationFlow
from spare_gui.flows.open import OpenFlow
from spare_gui.flows.playback import PlaybackFlow
from spare_gui.flows.preview import PreviewFlow
from spare_gui.flows.recovery import RecoveryFlow
from spare_gui.flows.restore import RestoreFlow
from spare_gui.flows.save import SaveFlow
from spare_gui.flows.spectral import SpectralFlow
from spare_gui.flows.tracks import TracksFlow
from spare_gui.lesson.side import Side
from spare_gui.listen.transport import Transport
from spare_gui.patterns.storage import PatternStorage
from spare_gui.repairs.card import Plots
from spare_gui.repairs.panel import RestorePanel
from spare_gui.repairs.places import Places
from spare_gui.shell.banner import Banner
from spare_gui.shell.dialogs import dropped_paths
from spare_gui.shell.focus import order_tabs
from spare_gui.shell.status import StatusBar
from spare_gui.shell.welcome import Welcome
from spare_gui.stage import Stage
from spare_gui.takes.edit_marks import EditMarks
from spare_gui.takes.panel import TakesPanel
from spare_gui.workspace import Workspace


class Window(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.setAcceptDrops(True)
        self.workspace = workspace = Workspace(Actions(self))
        self.reporting = ErrorReporter(workspace, self)
        AppearanceFlow(workspace)
        self.transport = Transport(workspace)
        self.welcome = Welcome(workspace)
        self.takes = TakesPanel(workspace)
        self.stage = Stage(workspace)
        self.panel = RestorePanel(workspace)
        self.side = Side(workspace, self.panel)
        listen = self.stage.listen
        for card in self.panel.cards.values():
            card.mark(Plots(self.stage.overview, listen.waveform, listen.spectrogram))
        Places(workspace, self.stage.overview, self.panel.cards)
        EditMarks(workspace, self.stage.overview)
        self.status = StatusBar(workspace)
        self._pages = QStackedWidget()
        self._lay_out()
        self.banner = Banner(workspace.message, self._pages, self.stage)

        self.saving = SaveFlow(workspace, self)
        self.opening = OpenFlow(workspace, self, self.saving)
        self.recovering = RecoveryFlow(workspace, self, self.saving, self.opening)
        ExportFlow(workspace, self, self.stage)
        TracksFlow(workspace, self)
        self.batching = BatchFlow(workspace, self)
        self.opening.several.connect(self.batching.offer)
        workspace.offered.connect(self.banner.offer)
        CommandLineFlow(workspace, self, self.saving)
        restoring = RestoreFlow(workspace, self, self.panel.cards)
        comparing = CompareFlow(workspace, self, self.opening, restoring.explain)
        self.welcome.compare_example.clicked.connect(comparing.on_example)
        self.welcome.compare_file.clicked.connect(comparing.on_file)
        PreviewFlow(workspace)
        ListenAheadFlow(workspace)
        HearFlow(workspace, self.panel.cards)
        PatternStorage(workspace)
        PlaybackFlow(workspace, self)
        NavigationFlow(workspace)
        EditFlow(workspace, self.takes, self.stage)
        EditListFlow(workspace)
        self.spectral = SpectralFlow(workspace, self)
        LessonFlow(workspace, self.stage, self.side, self.opening, HelpFlow(workspace, self).read)
        workspace.actions["quit"].triggered.connect(self.close)
        workspace.document.opened.connect(self._show_recording)
        workspace.display.changed.connect(self._arrange)
        self.saving.changed.connect(self._show_title)
        self._show_recording()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if dropped_paths(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.opening.open_all(dropped_paths(event.mimeData()))

    def focusNextPrevChild(self, forward: bool) -> bool:
        order_tabs(self.transport, self.banner, self._pages, self.status)
        return super().focusNextPrevChild(forward)

    def closeEvent(self, event: QCloseEvent) -> None:
        if (self.opening.at_stake or self.batching.under_way) and not self.workspace.jobs.closed:
            event.ignore()
            go = partial(self.opening.confirm_leaving, "Discard and quit", self.discard_and_close)
            self.batching.confirm_leaving(go)
        else:
            self.workspace.jobs.close()

    def discard_and_close(self) -> None:
        self.workspace.jobs.close()
        self.close()

    def interrupt(self) -> None:
        """Close with no question, as a signal asks. The next start offers unsaved work back."""
        self.recovering.keep_for_next_start()
        self.discard_and_close()

    def _lay_out(self) -> None:
        # From the outside in, as Qt restyles all that is in a widget whenever it gets a parent.
        columns = QSplitter(childrenCollapsible=False)
        self.setCentralWidget(self._pages)
        self._pages.addWidget(self.welcome)
        self._pages.addWidget(columns)
        for widget in (self.takes, self.stage, self.side):
            columns.addWidget(widget)
        columns.setStretchFactor(1, 1)
        columns.setSizes([round(1.2 * self.takes.minimumWidth()), 1, 1])
        self.addToolBar(self.transport)
        self.setStatusBar(self.status)
        room = self.screen().availableSize()
        self.resize(min(1500, room.width() - 16), min(920, room.height() - 48))

    def _arrange(self) -> None:
        studying = self.workspace.display.tab == "Study"
        self._pages.setCurrentIndex(1 if studying or self.workspace.document.takes else 0)
        self.banner.raise_()
        self.transport.setVisible(bool(self.workspace.document.takes))
        self.takes.setVisible(self.workspace.takes_shown)
        self.side.setVisible(not studying)

    def _show_recording(self) -> None:
        self._show_title()
        self._arrange()
        if self.workspace.document.takes:
            self.takes.list.setFocus()

    def _show_title(self) -> None:
        document = self.workspace.document
        path = document.loading.path if document.loading else document.project or document.path
        name = path.name.replace("[*]", "[*][*]") if path else ""  # Qt's own placeholder.
        mark = "*" if document.ready and self.saving.modified else ""
        title = f"{name}{mark} — SPARE" if name else "SPARE"
        if title != self.windowTitle():
            self.setWindowTitle(title)

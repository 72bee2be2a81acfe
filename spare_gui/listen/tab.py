"""The Listen tab: the current take's waveform over its spectrogram."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QVBoxLayout, QWidget

from spare_gui.listen.choice_strip import ChoiceKey, ChoiceStrip
from spare_gui.spectral.palette import Palette
from spare_gui.spectral.selector import Selector
from spare_gui.spectral.tool_bar import ToolBar
from spare_gui.views.spectrogram import Spectrogram, Subject
from spare_gui.views.waveform import Waveform
from spare_gui.workspace import Workspace


class ListenView(QSplitter):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(Qt.Orientation.Vertical, childrenCollapsible=False)
        self._document = workspace.document
        self.waveform = Waveform(workspace)
        self.waveform.plotItem.hideAxis("bottom")
        self.spectrogram = Spectrogram(workspace, "Spectrogram", self._subject)
        self.addWidget(self.waveform)
        self.strip, self.key = ChoiceStrip(workspace), ChoiceKey(workspace)
        self.tools = ToolBar(workspace)
        self.selector = Selector(self.spectrogram, self.tools)
        lower = QWidget()
        layout = QVBoxLayout(lower)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        for widget in (self.tools, self.spectrogram, self.strip, self.key):
            layout.addWidget(widget)
        self.addWidget(lower)
        self.beside = Palette(lower, self.spectrogram, self.selector)
        self._timeline = workspace.timeline
        self._document.changed.connect(self._make_room_for_the_strip)
        self.setSizes([720, 1280])

    def _make_room_for_the_strip(self) -> None:
        """It stays while A or B needs it, so that the plots do not jump at each switch."""
        for widget in (self.strip, self.key):
            widget.setVisible(any(take.choices for take in self._document.pair))

    def _subject(self) -> Subject:
        document = self._document
        if document.current is None or (
            document.loading and document.loading.length < self._timeline.length
        ):
            return "", ()
        if document.removed:
            edit = document.removed_by
            caption = f"Removed by {edit.title}" if edit else "Removed signal"
            return caption, (document.removed,)
        return "", (document.current.audio,)

"""The Listen tab: the current take's waveform over its spectrogram."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter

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
        self.addWidget(self.spectrogram)
        self.setSizes([900, 1100])

    def _subject(self) -> Subject:
        document = self._document
        if document.current is None or document.loading:
            return "", ()
        if document.removed:
            return "Removed signal", (document.removed,)
        return "", (document.current.audio,)

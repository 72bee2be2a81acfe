"""The tags and the cover that an export or a batch writes."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from spare_engine.errors import SpareError
from spare_engine.files.containers.tagging import NO_COVER, read_cover
from spare_engine.files.delivery import Delivery
from spare_engine.files.metadata import FRONT_COVER, Metadata, Picture, joined
from spare_gui.controls import ElidedLabel, button, row_of
from spare_gui.shell import dialogs

_NAMES = {"TITLE": "Title", "TRACKNUMBER": "Track", "ARTIST": "Artist", "ALBUM": "Album"}
_KIND = "Pictures (*.jpg *.jpeg *.png *.JPG *.JPEG *.PNG)"


class TagsForm(QObject):
    """It adds its rows to a `form`. Without `metadata` it is for many files, which keep titles."""

    failed = Signal(str)

    def __init__(self, form: QFormLayout, metadata: Metadata | None, folder: Path) -> None:
        super().__init__(form)
        self._folder = folder
        self._cover: Picture | None = None
        own = joined(metadata.tags) if metadata else {}
        self.fields = {name: QLineEdit(own.get(name, "")) for name in _NAMES}
        for name, field in self.fields.items():
            field.setAccessibleName(_NAMES[name])
            field.setPlaceholderText(_NAMES[name])
            field.setCursorPosition(0)
        self._shown = {name: field.text() for name, field in self.fields.items()}
        title, track, artist, album = self.fields.values()
        track.setMaximumWidth(9 * track.fontMetrics().horizontalAdvance("n"))
        self._had = bool(metadata and any(one.role == FRONT_COVER for one in metadata.pictures))
        self.cover = ElidedLabel()
        self.choose = button("Cover…", "Choose a JPEG or PNG picture.", self._ask)
        self.remove = button("No cover", "Write no cover.", lambda: self._set(NO_COVER, "None"))
        covers: tuple[QWidget, ...] = (self.choose, self.remove, self.cover)
        if metadata:
            form.addRow("Tags", row_of(title, track))
            form.addRow("", row_of(artist, album))
            form.addRow("", row := row_of(*covers))
        else:
            form.addRow("Tags for all", row := row_of(artist, album, *covers))
        row.setStretchFactor(self.cover, 1)
        self._set(None, "The recording's own" if self._had or not metadata else "None")
        self.remove.setEnabled(self._had or not metadata)

    def added_to(self, delivery: Delivery) -> Delivery:
        """Only what was changed, so that all else keeps its bytes."""
        texts = ((name, field.text()) for name, field in self.fields.items())
        tags = tuple((name, text.strip()) for name, text in texts if text != self._shown[name])
        return replace(delivery, tags=tags, cover=self._cover)

    def show_split(self, split: bool) -> None:
        """Tracks have their markers' names."""
        title, track = self.fields["TITLE"], self.fields["TRACKNUMBER"]
        title.setEnabled(not split)
        title.setPlaceholderText("Titles come from the markers" if split else "Title")
        track.setPlaceholderText("From 1" if split else "Track")

    def _ask(self) -> None:
        parent = self.choose.window()
        dialogs.choose_files(parent, "Choose a cover", self._folder, _KIND, self._load)

    def _load(self, paths: list[Path]) -> None:
        try:
            self._set(read_cover(paths[0]), paths[0].name)
        except SpareError as error:
            self.failed.emit(str(error))

    def _set(self, cover: Picture | None, words: str) -> None:
        self._cover = cover
        self.cover.setText(words)
        self.remove.setEnabled(cover is not NO_COVER)

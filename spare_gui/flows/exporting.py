"""Writing the current take as audio, and a view as a picture."""

from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtGui import QImage, QImageWriter
from PySide6.QtWidgets import QWidget

from spare_engine.errors import FileError
from spare_engine.files.writing import SUBTYPES, Export, check_target, export, replacing
from spare_engine.monitor import Monitor
from spare_engine.wording import describe_gain
from spare_gui.document.take import Take
from spare_gui.panels import dialogs
from spare_gui.workspace import Workspace

_FORMATS = {
    "WAV, 32-bit float (*.wav)": (".wav", "FLOAT"),
    "WAV, 24 bit (*.wav)": (".wav", "PCM_24"),
    "WAV, 16 bit (*.wav)": (".wav", "PCM_16"),
    "FLAC, 24 bit (*.flac)": (".flac", "PCM_24"),
    "FLAC, 16 bit (*.flac)": (".flac", "PCM_16"),
}


class Exporting(QObject):
    def __init__(self, workspace: Workspace, window: QWidget, stage: QWidget) -> None:
        super().__init__(window)
        self._workspace, self._window = workspace, window
        self._document = workspace.document
        self._folder: Path | None = None  # Of the last export.
        self._picture_lane = workspace.jobs.lane()
        workspace.actions["export"].triggered.connect(self._choose_audio_target)
        workspace.actions["save_picture"].triggered.connect(lambda: self._save_picture(stage))
        workspace.picture_wanted.connect(self._save_picture)

    def _suggestion(self, label: str, suffix: str) -> Path:
        path = self._document.path or self._workspace.folder / "spare"
        safe = "".join(letter if letter.isalnum() else "-" for letter in label.lower())[:60]
        return (self._folder or path.parent) / f"{path.stem}-{safe}{suffix}"

    def _choose_audio_target(self) -> None:
        take, path = self._document.current, self._document.path
        assert take is not None and path is not None
        own = (".flac" if path.suffix.lower() == ".flac" else ".wav", take.format.subtype)
        filters = sorted(_FORMATS, key=lambda text: _FORMATS[text] != own)  # The input's first.
        name = self._document.name(take)
        dialogs.choose_target(
            self._window,
            f"Export “{name}”",
            self._suggestion(name, _FORMATS[filters[0]][0]),
            filters,
            lambda target, index: self._export(take, target, _FORMATS[filters[index]][1]),
        )

    def _export(self, take: Take, path: Path, subtype: str) -> None:
        allowed = SUBTYPES.get(path.suffix.lower(), (subtype,))  # A typed extension decides.
        subtype, inputs = subtype if subtype in allowed else allowed[0], self._document.inputs

        def work(monitor: Monitor) -> Export:
            return export(
                take.audio, take.format.rate, path, subtype, inputs=inputs, monitor=monitor
            )

        def done(written: Export) -> None:
            self._folder = path.parent
            self._document.mark_exported(take)
            self._workspace.tell(f"Exported {path.name}. {describe_gain(written)}")

        self._workspace.start("Exporting", work, done)

    def _save_picture(self, view: QWidget) -> None:
        image, inputs = view.grab().toImage(), self._document.inputs

        def save(path: Path, _: int) -> None:
            self._picture_lane.submit(
                lambda _: _write_png(image, path, inputs),
                lambda _: self._workspace.tell(f"Saved {path.name}."),
            )

        suggestion = self._suggestion(view.accessibleName() or "view", ".png")
        dialogs.choose_target(self._window, "Save as PNG", suggestion, ["PNG (*.png)"], save)


def _write_png(image: QImage, path: Path, inputs: tuple[Path, ...]) -> None:
    check_target(path, 0, inputs)
    try:
        with replacing(path) as draft:
            if not QImageWriter(str(draft), b"png").write(image):
                raise OSError
    except OSError as error:
        raise FileError(f"{path} cannot be written. Choose another folder.") from error

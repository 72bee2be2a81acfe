"""Writing the current take as audio, and a view as a picture."""

from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject
from PySide6.QtGui import QImage, QImageWriter
from PySide6.QtWidgets import QWidget

from spare_engine.errors import FileError
from spare_engine.files.decoders import Format
from spare_engine.files.words import describe_export
from spare_engine.files.writing import (
    SUBTYPES,
    Export,
    check_target,
    choose_subtype,
    default_suffix,
    export,
    replacing,
)
from spare_engine.monitor import Monitor
from spare_gui.document.take import Take
from spare_gui.shell import dialogs
from spare_gui.text import file_label
from spare_gui.workspace import Workspace


class _Choice(NamedTuple):
    """An entry in the file dialog's list of types. The first suffix is the one it gives."""

    words: str
    suffixes: tuple[str, ...]
    subtype: str

    @property
    def filter(self) -> str:
        return f"{self.words} ({' '.join(f'*{suffix}' for suffix in self.suffixes)})"


_KINDS = {
    "WAV": (".wav",),
    "FLAC": (".flac",),
    "AIFF": (".aiff", ".aif", ".aifc"),
    "RF64": (".rf64",),
    "Ogg Vorbis": (".ogg",),
    "MP3": (".mp3",),
}
_DEPTHS = {
    "PCM_16": "16 bit",
    "PCM_24": "24 bit",
    "PCM_32": "32 bit",
    "FLOAT": "32-bit float",
    "DOUBLE": "64-bit float",
    "VORBIS": "quality 8",
    "MP3": "VBR V0",
}
_RARE = ("PCM_32", "DOUBLE")  # Listed only for an input that has them.


def _choices(format: Format, opened: Path) -> list[_Choice]:
    """The input's own format and depth, and then the others."""
    suffix = default_suffix(format)
    subtype = choose_subtype(Path(f"take{suffix}"), None, format.subtype)
    choices = [
        _Choice(f"{kind}, {words}", suffixes, depth)
        for kind, suffixes in _KINDS.items()
        for depth, words in _DEPTHS.items()
        if depth in SUBTYPES[suffixes[0]] and (depth == subtype or depth not in _RARE)
    ]
    own = next(one for one in choices if suffix in one.suffixes and one.subtype == subtype)
    choices.remove(own)
    suffix = opened.suffix.lower() if opened.suffix.lower() in own.suffixes else suffix
    return [own._replace(suffixes=tuple(dict.fromkeys((suffix, *own.suffixes)))), *choices]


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
        folder = self._folder or (self._document.project or path).parent
        return folder / f"{path.stem}-{file_label(label)}{suffix}"

    def _choose_audio_target(self) -> None:
        take, path = self._document.current, self._document.path
        assert take is not None and path is not None
        choices, name = _choices(take.format, path), self._document.name(take)
        dialogs.choose_target(
            self._window,
            f"Export “{name}”",
            self._suggestion(name, choices[0].suffixes[0]),
            [choice.filter for choice in choices],
            lambda target, index: self._export(take, target, choices[index] if index else None),
        )

    def _export(self, take: Take, path: Path, choice: _Choice | None) -> None:
        """A typed extension decides the format. Without a `choice`, the depth is the input's."""
        format, inputs = take.format, self._document.inputs
        wanted = (
            choice.subtype if choice and choice.subtype in SUBTYPES[path.suffix.lower()] else None
        )
        subtype = choose_subtype(path, wanted, format.subtype)

        def work(monitor: Monitor) -> Export:
            return export(
                take.audio,
                format.rate,
                path,
                subtype,
                source=format,
                inputs=inputs,
                monitor=monitor,
            )

        def done(written: Export) -> None:
            self._folder = path.parent
            self._document.mark_exported(take)
            self._workspace.tell(f"Exported {path.name}. {describe_export(written)}")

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

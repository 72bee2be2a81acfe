"""From the files and folders that a user names to the recordings that they mean."""

import os
import re
import stat
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from spare_engine.files.paths import identity
from spare_engine.monitor import UNWATCHED, Monitor

AUDIO_SUFFIXES = (
    *(".wav", ".wave", ".bwf", ".rf64", ".w64", ".flac", ".aif", ".aiff", ".aifc", ".caf", ".au"),
    *(".ogg", ".oga", ".opus", ".mp3", ".m4a", ".aac", ".wma", ".wv"),
    *(".mp4", ".mov", ".mkv", ".webm"),
)
# Bins and indexes. Seen from another system or over a network, nothing marks them as hidden.
_SYSTEM_FOLDERS = (
    *("$recycle.bin", "system volume information", "lost+found", "__macosx"),
    *("#recycle", "#snapshot", "@eadir", "@recycle", "@recently-snapshot"),
)
_JUNCTION = 0xA0000003  # Windows's reparse tag. Folders of other tags, as in OneDrive, are real.


@dataclass(frozen=True)
class Item:
    """A recording, and its `place` under the output folder. A folder may be a `problem` instead."""

    source: Path
    place: Path
    size: int = 0  # In bytes.
    problem: str = ""


def find_items(
    paths: Iterable[Path], output: Path | None = None, monitor: Monitor = UNWATCHED
) -> list[Item]:
    """Each file once, in order. A file that is named is taken whatever its extension.

    A folder gives its audio files and those of its sub-folders, but none that are hidden, the
    system's, or in the `output` folder. They keep their layout, under the folder's own name unless
    it is given alone.
    """
    paths = list(dict.fromkeys(paths))
    items: dict[str, Item] = {}
    for path in paths:
        if os.path.isdir(path):
            top = Path(os.path.basename(os.path.abspath(path)) if len(paths) > 1 else "")
            found = list(_walk(path, top, output, monitor)) or [
                Item(path, top, problem="This folder holds no audio files. Choose another.")
            ]
        else:
            found = [_item(path, Path(path.name))]
        for item in found:
            items.setdefault(os.path.abspath(item.source), item)
    return list(items.values())


def _walk(folder: Path, place: Path, output: Path | None, monitor: Monitor) -> Iterator[Item]:
    monitor.check()
    try:
        paths = sorted(folder.iterdir(), key=_as_people_sort)
    except OSError as error:
        problem = f"It cannot be read: {error.strerror}. Check its permissions."
        yield Item(folder, place, problem=problem)
        return
    folders = []
    for path in paths:
        if _is_hidden(path):
            continue
        if os.path.isdir(path):
            folders.append(path)
        elif path.suffix.lower() in AUDIO_SUFFIXES:
            yield _item(path, place / path.name)
    for path in folders:
        is_output = output is not None and identity(path) == identity(output)
        if not (is_output or _is_link(path)):  # A link may lead round in a circle.
            yield from _walk(path, place / path.name, output, monitor)


def _is_hidden(path: Path) -> bool:
    return (
        path.name.startswith(".")  # Such as the "._take.wav" that macOS leaves on a card.
        or path.name.casefold() in _SYSTEM_FOLDERS
        or bool(_windows_field(path, "st_file_attributes") & stat.FILE_ATTRIBUTE_HIDDEN)
    )


def _is_link(path: Path) -> bool:
    return os.path.islink(path) or _windows_field(path, "st_reparse_tag") == _JUNCTION


def _windows_field(path: Path, name: str) -> int:
    """A field of the file's status that only Windows has, or else 0."""
    try:
        return int(getattr(os.lstat(path), name, 0))
    except OSError:
        return 0


def _as_people_sort(path: Path) -> tuple[str, str]:
    """Take 2 comes before take 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), path.name.casefold()), path.name


def _item(source: Path, place: Path) -> Item:
    try:
        return Item(source, place, source.stat().st_size)
    except OSError:  # Opening it fails too, and says why.
        return Item(source, place)

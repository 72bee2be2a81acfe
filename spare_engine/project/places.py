"""The paths in a project, which may have moved with the files that they name, or without."""

import os
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import Any

from spare_engine.files.fields import Field

_MAX_LETTERS = 4096


def place_data(path: Path, folder: Path | None) -> dict[str, Any]:
    """`folder` is the project's. Without one, the place is that on this machine alone."""
    relative = None
    if folder:
        with suppress(ValueError):  # It is on another drive.
            relative = Path(os.path.relpath(path, folder)).as_posix()
    return {"absolute": path.absolute().as_posix(), "relative": relative}


def places_from(field: Field, folder: Path | None) -> list[Path]:
    """Everywhere that the file may be, with the likeliest first."""
    stated = _path(field["absolute"])
    if folder is None:
        return [stated]
    near = [folder / stated.name]
    if field["relative"] and not (relative := _path(field["relative"])).anchor:
        near.insert(0, Path(os.path.normpath(folder / relative)))
    far = [stated] if stated.is_absolute() else []  # Another system's path means nothing here.
    return list(dict.fromkeys([*filter(os.path.isfile, near), *far, *reversed(near)]))


def _path(field: Field) -> Path:
    text = field.text(_MAX_LETTERS)
    field.require(PurePosixPath(text).name and "\0" not in text, "is no path")
    try:
        os.fsencode(text)
    except UnicodeError:  # Its own system could spell it, and this one cannot.
        text = text.encode("ascii", "replace").decode()
    return Path(text)

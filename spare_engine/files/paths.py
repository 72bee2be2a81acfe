"""Where the systems differ about files and their names."""

import errno
import os
import re
import sys
import time
from collections.abc import Hashable
from pathlib import Path

from spare_engine.errors import FileError

WINDOWS = sys.platform == "win32"

_DEVICE = re.compile(r"(con|prn|aux|nul|(com|lpt)[1-9¹²³]) *(\.|$)", re.IGNORECASE)
_FORBIDDEN = re.compile(r'[<>:"|?*\x00-\x1f]')
_CANNOT_RESOLVE = 1921  # The error that Windows has for a loop of links.
_WAITS = (0.02, 0.05, 0.1, 0.3, 0.5)  # Seconds.


def identity(path: Path) -> Hashable | None:
    """What all the names of one file have in common, or `None` if there is no such file."""
    try:
        status = path.stat()
    except OSError:
        return None
    if not status.st_ino:  # Some network and cloud drives give all their files this number.
        return os.path.normcase(os.path.realpath(path))
    return status.st_dev, status.st_ino


def check_name(path: Path) -> None:
    """Windows would take "aux.wav" for a device, and "take:2.wav" for a hidden part of "take"."""
    if WINDOWS and (_DEVICE.match(path.name) or _FORBIDDEN.search(path.name)):
        raise FileError(f"Windows does not allow the name {path.name}. Choose another.")


def link_fault(path: Path) -> str:
    """Words to follow a name whose symbolic links cannot be followed, or else nothing."""
    try:
        os.stat(path)
    except ValueError:  # No file can have this name.
        return ""
    except OSError as error:
        if error.errno == errno.ELOOP or getattr(error, "winerror", 0) == _CANNOT_RESOLVE:
            return "leads into a loop of links. Mend the link, or choose another name."
        folder = os.path.dirname(os.path.realpath(path))
        if any(map(_is_dangling, (path, *path.parents))) and not os.path.isdir(folder):
            return (
                f"leads by a link into the folder {folder}, which does not exist. "
                "Create or connect that, or choose another name."
            )
    return ""


def check_link(path: Path) -> None:
    if fault := link_fault(path):
        raise FileError(f"{path} {fault}")


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        if os.path.islink(path) and not link_fault(path):
            raise FileError(
                f"{path} is a link to {os.path.realpath(path)}, where there is no folder. "
                "Create or connect that, or choose another."
            ) from error
        check_link(path)
        raise FileError(f"{path} cannot be made: {error.strerror}. Choose another.") from error


def _is_dangling(path: Path) -> bool:
    return os.path.islink(path) and not os.path.exists(path)


def move_over(source: Path, target: Path) -> None:
    """Rename a file, replacing `target`.

    Windows refuses while either is open, as a new file is for a moment in a virus scanner.
    """
    for wait in (*_WAITS, None):
        try:
            source.replace(target)
            return
        except PermissionError as error:
            if not WINDOWS:
                raise
            if wait is None:
                raise FileError(
                    f"{target} is open in another program, or is read-only. "
                    "Close it there, or choose another name."
                ) from error
            time.sleep(wait)

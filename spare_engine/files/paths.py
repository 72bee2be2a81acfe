"""Where the systems differ about files and their names."""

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

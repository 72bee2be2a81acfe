"""A folder in the cache that belongs to one run of the program, and outlives its crash."""

import errno
import os
import secrets
import shutil
import sys
import tempfile
import threading
import weakref
from collections.abc import Iterator
from contextlib import suppress
from io import FileIO
from pathlib import Path

import platformdirs

_PREFIX = "spare-run-"


def scratch_folder() -> Path:
    """The user's cache folder if it takes files. The temporary one is often held in memory."""
    folder = platformdirs.user_cache_path("spare", appauthor=False)
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        probe = folder / secrets.token_hex(8)  # On Windows, os.access calls any folder writable.
        probe.touch()
        probe.unlink()
        return folder
    return Path(tempfile.gettempdir())


class RunFolder:
    """It is made when it is first needed, and locked for as long as the process lives.

    The lock is a file beside the folder, and is taken first. So no other run can come upon a
    folder that is in use and not yet locked.
    """

    def __init__(self) -> None:
        self.path: Path | None = None
        self._lock_file: FileIO | None = None
        self._files: weakref.WeakSet[FileIO] = weakref.WeakSet()
        self._guard = threading.RLock()
        self._ended = False

    def make(self) -> Path:
        with self._guard:
            if self._ended:
                raise OSError(errno.ENOENT, os.strerror(errno.ENOENT))
            path = self.path or self.claim(scratch_folder() / f"{_PREFIX}{secrets.token_hex(8)}")
            path.mkdir(0o700, exist_ok=True)
            return path

    def claim(self, path: Path) -> Path:
        """Become the owner of `path`. It raises `OSError` if a living process is."""
        file = path.with_suffix(".lock").open("ab", buffering=0)
        try:
            _lock(file)
        except OSError:
            file.close()
            raise
        self.path, self._lock_file = path, file
        return path

    def new_file(self) -> tuple[Path, FileIO]:
        with self._guard:
            path = self.make() / f"{secrets.token_hex(8)}.audio"
            file = path.open("x+b", buffering=0)
            self._files.add(file)
            return path, file

    def release(self) -> None:
        """Leave the folder as it is, for a later run to find."""
        self._end(remove=False)

    def remove(self) -> None:
        self._end(remove=True)

    def _end(self, *, remove: bool) -> None:
        with self._guard:
            path, self.path, self._ended = self.path, None, True
            if path is None or self._lock_file is None:
                return
            for file in list(self._files):  # Windows deletes no file that is open.
                file.close()
            if remove:
                shutil.rmtree(path, ignore_errors=True)
            self._lock_file.close()
            if remove:
                with suppress(OSError):
                    path.with_suffix(".lock").unlink()


def abandoned_folders() -> Iterator[RunFolder]:
    """Those of this user's runs that have died. Each is now locked by this process."""
    for path in sorted(scratch_folder().glob(f"{_PREFIX}*")):
        folder = RunFolder()
        try:
            if path.suffix or path.is_symlink() or not _is_mine(path):
                continue
            folder.claim(path)
        except OSError:
            continue
        yield folder


def _is_mine(path: Path) -> bool:
    """The temporary folder may be shared between users."""
    if sys.platform == "win32":
        return True
    return path.stat().st_uid == os.getuid()


def _lock(file: FileIO) -> None:
    """The system lifts the lock when the file is closed or the process dies."""
    if sys.platform == "win32":
        import msvcrt  # noqa: PLC0415

        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl  # noqa: PLC0415

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)

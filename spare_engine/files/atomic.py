"""Atomic writes: a file is drafted beside its target, and takes its name only when it is whole."""

import ctypes
import errno
import hashlib
import itertools
import os
import secrets
import shutil
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from spare_engine.errors import FileError
from spare_engine.files import paths

_LONGEST_STEM = 220  # Bytes. Most disks allow a name 255.
_AT_FDCWD, _RENAME_NOREPLACE, _RENAME_EXCL = -100, 1, 4  # Linux's two, and that of macOS.


@dataclass
class PendingFile:
    """Write to `path`. Afterwards, `target` is the name that the file got."""

    path: Path
    target: Path


@contextmanager
def drafting(target: Path, *, overwrite: bool) -> Iterator[PendingFile]:
    """A draft that becomes `target` only if the block ends well.

    Without `overwrite`, whatever has that name by then stays, and the draft gets another.
    """
    paths.check_link(target)
    real = Path(os.path.realpath(target))  # A link stays a link.
    stem = f".spare-{hashlib.sha256(os.fsencode(real.name)).hexdigest()[:12]}"
    _clear_abandoned(real.parent, stem)
    draft = PendingFile(real.with_name(f"{stem}-{os.getpid()}-{secrets.token_hex(4)}.part"), target)
    try:
        yield draft
        with draft.path.open("r+b") as file:
            flush_to_disk(file.fileno())
        if overwrite:
            with suppress(OSError):
                shutil.copymode(real, draft.path)
            paths.move_over(draft.path, real)
        elif (got := next(one for one in _names(real) if _take_name(draft.path, one))) != real:
            draft.target = got if target.is_symlink() else target.with_name(got.name)
    finally:
        _discard(draft.path)


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """The path of a draft that replaces `target`."""
    with drafting(target, overwrite=True) as draft:
        yield draft.path


def write_file(path: Path, data: bytes, overwrite: bool = True) -> Path:
    """Return the name that it got."""
    try:
        with drafting(path, overwrite=overwrite) as draft:
            draft.path.write_bytes(data)
    except OSError as error:
        raise unwritable(path, error) from error
    return draft.target


def unwritable(path: Path, error: OSError) -> FileError:
    return FileError(f"{path} cannot be written: {error.strerror}. Choose another folder.")


def vacant(target: Path) -> Path:
    """`target`, or else the first name like it that is free for now."""
    return next(one for one in _names(target) if not os.path.exists(one))


def flush_to_disk(descriptor: int) -> None:
    """On macOS, `fsync` leaves the data in the drive's own cache, where a power cut loses it."""
    if sys.platform != "win32":
        import fcntl  # noqa: PLC0415  Windows has none.

        if full := getattr(fcntl, "F_FULLFSYNC", None):
            with suppress(OSError):  # Network drives do not know it.
                fcntl.fcntl(descriptor, full)
                return
    os.fsync(descriptor)


def _names(target: Path) -> Iterator[Path]:
    """Such as a.wav, a.new.wav and a.new-2.wav. A batch may need a-2.wav for another input."""
    yield target
    stem = target.stem
    while len(os.fsencode(stem)) > _LONGEST_STEM:
        stem = stem[:-1]
    for number in itertools.chain([""], (f"-{number}" for number in itertools.count(2))):
        yield target.with_name(f"{stem}.new{number}{target.suffix}")


def _take_name(draft: Path, name: Path) -> bool:
    """Give the draft this name unless it is taken: in one step, wherever the disk has one."""
    for way in (os.link, _rename_exclusively):
        try:
            way(draft, name)
        except FileExistsError:
            return False
        except OSError:  # FAT, exFAT and many network drives have no hard links.
            continue
        return True
    if os.path.lexists(name):
        return False
    paths.move_over(draft, name)
    return True


def _rename_exclusively(source: Path, target: Path) -> None:
    if sys.platform == "win32":  # There, no rename replaces a file.
        source.rename(target)
        return
    system, old, new = ctypes.CDLL(None, use_errno=True), os.fsencode(source), os.fsencode(target)
    if hasattr(system, "renameat2"):
        failed = system.renameat2(_AT_FDCWD, old, _AT_FDCWD, new, _RENAME_NOREPLACE)
    elif hasattr(system, "renamex_np"):
        failed = system.renamex_np(old, new, _RENAME_EXCL)
    else:
        raise OSError(errno.ENOSYS, os.strerror(errno.ENOSYS))
    if failed:
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))


def _clear_abandoned(folder: Path, stem: str) -> None:
    """The drafts that a kill left. Another run may still be writing its own."""
    with suppress(OSError):
        for left in list(folder.glob(f"{stem}-*.part")):
            process, named, _ = left.stem.removeprefix(f"{stem}-").partition("-")
            if not (named and process.isdecimal() and _is_running(int(process))):
                _discard(left)


def _is_running(process: int) -> bool:
    if sys.platform == "win32":  # Any signal would end it. An open file is safe there anyway.
        return process == os.getpid()
    try:
        os.kill(process, 0)
    except (OSError, OverflowError) as error:
        return isinstance(error, PermissionError)
    return True


def _discard(draft: Path) -> None:
    with suppress(OSError):
        try:
            draft.unlink()
        except PermissionError:  # Windows deletes no file that is read-only.
            draft.chmod(stat.S_IWRITE)
            draft.unlink()

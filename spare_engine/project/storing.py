"""Saving and opening a project."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from spare_engine.errors import FileError
from spare_engine.files.writer import check_target, unwritable
from spare_engine.monitor import UNWATCHED, Monitor
from spare_engine.project.container import read_container, write_container
from spare_engine.project.decoding import Decoded
from spare_engine.project.encoding import encode
from spare_engine.project.snapshot import Snapshot
from spare_engine.project.takes_data import Finish


def save_project(
    path: Path, snapshot: Snapshot, monitor: Monitor = UNWATCHED, *, overwrite: bool = True
) -> Path:
    """Return the name that it got."""
    check_target(path, 0, snapshot.inputs)
    try:
        index, parts = encode(snapshot, path.absolute().parent)
        return write_container(path, index, parts, monitor, overwrite=overwrite)
    except OSError as error:
        raise unwritable(path, error.strerror) from error


def check_project(path: Path) -> Decoded:
    """Errors do not name the file; the caller does."""
    with reading():
        return Decoded(read_container(path), path.absolute().parent)


def open_project(
    path: Path, monitor: Monitor = UNWATCHED, finish: Finish = lambda take: take
) -> Snapshot:
    with reading():
        return check_project(path).load(monitor, finish)


@contextmanager
def reading() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise FileError(
            f"It cannot be read: {error.strerror}. Check its disk and its permissions."
        ) from error

"""The log of errors that no one foresaw. It keeps their tracebacks off the screen."""

import errno
import platform
import re
import tempfile
import threading
import time
import traceback
from contextlib import suppress
from functools import cache
from pathlib import Path

import platformdirs

from spare_engine.version import __version__

_MAX_BYTES = 1_000_000  # Then it becomes the older of two logs.
_MAX_LETTERS = 200
_lock = threading.Lock()
NO_MEMORY = "There is not enough memory. Close other programs, or use fewer threads, and try again."
# How onnxruntime, C++, the loader of libraries and Python's threads say so.
_MEMORY_WORDS = re.compile(
    "(failed to|cannot) allocate memory|bad.alloc|failed to map segment|can't start new thread",
    re.IGNORECASE,
)


def is_out_of_memory(error: BaseException) -> bool:
    """Whether that is behind `error`. Libraries wrap it in errors of their own."""
    seen: list[BaseException] = []
    cause: BaseException | None = error
    while cause is not None and cause not in seen:
        seen.append(cause)
        cause = cause.__cause__ or cause.__context__
    return any(
        isinstance(one, MemoryError)
        or getattr(one, "errno", None) == errno.ENOMEM
        or _MEMORY_WORDS.search(str(one))
        for one in seen
    )


def log_unforeseen(error: BaseException) -> str:
    """Log `error`, and return one line that names it and the log, or a lack of memory."""
    if is_out_of_memory(error):
        return NO_MEMORY
    heading = f"{time.strftime('%Y-%m-%d %H:%M:%S %z')}  SPARE {__version__}"
    system = f"Python {platform.python_version()}, {platform.system()} {platform.release()}"
    entry = f"{heading}, {system}\n{''.join(traceback.format_exception(error))}\n"
    cause = " ".join(traceback.format_exception_only(error)[0].split())[:_MAX_LETTERS]
    line = f"Something unforeseen failed ({cause})."
    for folder in (_own_folder, _temporary_folder):
        with suppress(OSError), _lock:
            path = folder() / "errors.log"
            _append(path, entry)
            return f"{line} The details are in {path}"  # A full stop would be copied with it.
    return f"{line} No log could be written."


def _own_folder() -> Path:
    return platformdirs.user_log_path("spare", appauthor=False)


@cache
def _temporary_folder() -> Path:
    """A new one, since under a fixed name another user could have put a link there."""
    return Path(tempfile.mkdtemp(prefix="spare-"))


def _append(path: Path, entry: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with suppress(OSError):  # There is none yet, or Windows holds it open for a reader.
        if path.stat().st_size > _MAX_BYTES:
            path.replace(path.with_suffix(".old.log"))
    with path.open("a", encoding="utf-8", errors="backslashreplace") as file:
        file.write(entry)

"""Audio that lives in a scratch file."""

import os
import tempfile
import threading
import weakref
from contextlib import suppress
from pathlib import Path
from typing import Self

import numpy as np
import platformdirs
from numpy.typing import DTypeLike

from spare_engine.audio import Samples
from spare_engine.errors import FileError


def scratch_folder() -> Path:
    """The user's cache folder if it takes files. The temporary one is often held in memory."""
    folder = platformdirs.user_cache_path("spare", appauthor=False)
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        if os.access(folder, os.W_OK):
            return folder
    return Path(tempfile.gettempdir())


class DiskAudio:
    """Interleaved floats that one thread appends to, while any thread reads slices of frames.

    The file has no name, so the system frees it when it is closed or the process dies. It is read
    with plain reads, since the pages of a memory map would count as the process's own.
    """

    def __init__(self, channels: int, dtype: DTypeLike = np.float32) -> None:
        self.dtype = np.dtype(dtype)
        self.shape: tuple[int, ...] = (0, channels)
        self._folder = folder = scratch_folder()
        self._frame_bytes = channels * self.dtype.itemsize
        self._lock = threading.Lock()
        try:
            self._file = tempfile.TemporaryFile(buffering=0, prefix="spare-", dir=folder)  # noqa: SIM115
        except OSError as error:
            raise self._no_room(error) from error
        self.close = weakref.finalize(self, self._file.close)

    def append(self, chunk: Samples) -> None:
        """Add frames of shape (frames, channels) at the end."""
        data = np.ascontiguousarray(chunk, self.dtype).reshape(-1).view(np.uint8).data
        with self._lock:
            try:
                self._file.seek(self.shape[0] * self._frame_bytes)
                while data:
                    data = data[self._file.write(data) :]
            except OSError as error:
                raise self._no_room(error) from error
            self.shape = (self.shape[0] + len(chunk), self.shape[1])

    def __getitem__(self, frames: slice, /) -> Samples:
        start, stop, _ = frames.indices(self.shape[0])
        chunk = np.empty((max(stop - start, 0), self.shape[1]), self.dtype)
        space = chunk.reshape(-1).view(np.uint8).data
        with self._lock:
            self._file.seek(start * self._frame_bytes)
            while space:
                count = self._file.readinto(space)
                if not count:
                    raise FileError(
                        "The working copy of the audio is damaged. Open the file again."
                    )
                space = space[count:]
        return chunk

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _no_room(self, error: OSError) -> FileError:
        return FileError(
            f"The working copy of the audio cannot be stored in {self._folder}: "
            f"{error.strerror}. Free some space there."
        )

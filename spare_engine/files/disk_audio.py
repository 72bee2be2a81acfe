"""Audio that lives in a scratch file."""

import tempfile
import threading
import weakref
from contextlib import suppress
from io import FileIO
from pathlib import Path
from typing import ClassVar, Self

import numpy as np
from numpy.typing import DTypeLike

from spare_engine.audio import Samples
from spare_engine.errors import FileError
from spare_engine.files.atomic import flush_to_disk
from spare_engine.files.run_folder import RunFolder, scratch_folder


class DiskAudio:
    """Interleaved floats that any thread may write and read, by frames.

    While the process has a `run_folder`, the file is in it, at `path`, and outlasts a crash.
    Otherwise it has no name, so the system frees it however the process ends. It is read with plain
    reads, since the pages of a memory map would count as the process's own.
    """

    run_folder: ClassVar[RunFolder | None] = None

    def __init__(self, channels: int, dtype: DTypeLike = np.float32) -> None:
        self.dtype = np.dtype(dtype)
        self.shape: tuple[int, ...] = (0, channels)
        self._folder = scratch_folder()
        self._frame_bytes = channels * self.dtype.itemsize
        self._lock = threading.Lock()
        run_folder = self.run_folder
        try:
            self.path, self._file = self._new_file(run_folder)
        except OSError as error:
            raise self._no_room(error) from error
        self.close = weakref.finalize(self, _free, self._file, self.path, run_folder)
        self.close.atexit = False  # A process that ends on an error must leave its work behind.

    def sync(self) -> None:
        """Have the samples on the disk itself, where a loss of power leaves them."""
        flush_to_disk(self._file.fileno())

    def append(self, chunk: Samples) -> None:
        """Add frames of shape (frames, channels) at the end."""
        self.write(self.shape[0], chunk)

    def write(self, start: int, chunk: Samples) -> None:
        data = np.ascontiguousarray(chunk, self.dtype).reshape(-1).view(np.uint8).data
        with self._lock:
            try:
                self._file.seek(start * self._frame_bytes)
                while data:
                    data = data[self._file.write(data) :]
            except OSError as error:
                raise self._no_room(error) from error
            self.shape = (max(self.shape[0], start + len(chunk)), self.shape[1])

    def __getitem__(self, frames: slice, /) -> Samples:
        start, stop, _ = frames.indices(self.shape[0])
        chunk = np.empty((max(stop - start, 0), self.shape[1]), self.dtype)
        self.read(start, chunk)
        return chunk

    def read(self, start: int, out: Samples) -> None:
        """Fill `out`, which is contiguous, with the frames from `start` on."""
        space = out.reshape(-1).view(np.uint8).data
        with self._lock:
            self._file.seek(start * self._frame_bytes)
            while space:
                count = self._file.readinto(space)
                if not count:
                    raise FileError(
                        "The working copy of the audio is damaged. Open the file again."
                    )
                space = space[count:]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _new_file(self, run_folder: RunFolder | None) -> tuple[Path | None, FileIO]:
        if run_folder:
            with suppress(OSError):  # A disk that has no locks can still hold audio.
                return run_folder.new_file()
        return None, tempfile.TemporaryFile(buffering=0, prefix="spare-", dir=self._folder)

    def _no_room(self, error: OSError) -> FileError:
        return FileError(
            f"The working copy of the audio cannot be stored in {self._folder}: "
            f"{error.strerror}. Free some space there."
        )


def _free(file: FileIO, path: Path | None, run_folder: RunFolder | None) -> None:
    file.close()
    if path and run_folder and run_folder.path:  # A folder that was released keeps its files.
        with suppress(OSError):
            path.unlink()

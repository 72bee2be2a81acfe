"""Opening an audio file, with a clear word on whatever is wrong with it."""

from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO, Self

from spare_engine.audio import Samples, check_limits
from spare_engine.errors import FileError
from spare_engine.files.containers.probe import read_header
from spare_engine.files.decoders.decoder import DecodeError
from spare_engine.files.decoders.factory import open_decoder
from spare_engine.files.messages import describe_conversions, describe_gaps
from spare_engine.files.non_finite import count_missing, describe_missing, fill_missing
from spare_engine.files.paths import link_fault
from spare_engine.monitor import UNWATCHED, Monitor

_NO_AUDIO = (
    "No audio can be read from it: it holds none, is cut off near its start, or is not an audio "
    "file. Choose a whole WAV, FLAC, AIFF, Ogg, MP3 or M4A file."
)


class Reader:
    """An open audio file. Errors and `warnings` do not name the file; the caller does.

    `frames` is the length that the header gives, which may be wrong or 0.
    """

    def __init__(self, path: Path) -> None:
        with ExitStack() as stack:
            file = stack.enter_context(_open(path))
            try:
                self._header = read_header(file)
                self._decoder = open_decoder(file, self._header)
            except DecodeError as error:
                raise FileError(_NO_AUDIO) from error
            except OSError as error:
                raise FileError(f"It cannot be read: {error.strerror}. Check its disk.") from error
            stack.callback(self._decoder.close)
            self.format = self._decoder.format
            check_limits(self.format.rate, self.format.channels)
            self._open = stack.pop_all()
        self.frames = self._decoder.frames
        self.warnings: list[str] = []

    def chunks(self, monitor: Monitor = UNWATCHED) -> Iterator[Samples]:
        """All the samples, in chunks of (frames, channels). Then see `warnings` and the gaps."""
        return fill_missing(self._decoded(monitor))

    def _decoded(self, monitor: Monitor) -> Iterator[Samples]:
        frames = invalid = 0
        broke_off, order = False, list(self._decoder.order)
        shuffled = order != sorted(order)
        try:
            for chunk in self._decoder.chunks():
                invalid += count_missing(chunk)
                frames += len(chunk)
                yield chunk.take(order, axis=1) if shuffled else chunk
                monitor.report(frames / max(self.frames, frames, 1))
        except DecodeError:
            broke_off = True
        if not frames:
            raise FileError(_NO_AUDIO)
        if broke_off or self._decoder.cut_off:
            self.warnings.append(
                f"The file is cut off or damaged, and only {frames / self.format.rate:.2f} s "
                "could be read. If there is a whole copy, use that."
            )
        elif self._header.unfinished:
            self.warnings.append(
                "Its header does not give its true length, as when a recorder loses power. "
                f"{frames / self.format.rate:.2f} s were found in it and read; check the end."
            )
        self.format = replace(self.format, gaps=tuple(self._decoder.gaps))
        if self.format.gaps:
            self.warnings.append(describe_gaps(self.format))
        if self._decoder.converted:
            self.warnings.append(describe_conversions(self._decoder.converted, self.format))
        if self._decoder.tracks > 1:
            self.warnings.append(
                f"It has {self._decoder.tracks} sound tracks, and the first was read. "
                "For another, save that one as a file of its own."
            )
        if invalid:
            self.warnings.append(describe_missing(invalid))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._open.close()


def _open(path: Path) -> BinaryIO:
    if fault := link_fault(path):
        raise FileError(f"It {fault}")
    try:
        if path.is_dir():
            raise FileError("This is a folder. Choose an audio file in it.")
        if not path.stat().st_size:
            raise FileError("The file is empty. Copy or export the recording again.")
        return path.open("rb")
    except (FileNotFoundError, ValueError) as error:  # Or a name that no file can have.
        raise FileError("There is no such file. Check its name and its folder.") from error
    except OSError as error:
        raise FileError(f"It cannot be read: {error.strerror}. Check its permissions.") from error

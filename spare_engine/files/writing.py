"""Exporting audio: never clipped again, never over the input, and never half a file."""

import io
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import soundfile
from numpy.typing import NDArray

from spare_engine.audio import Audio, Samples
from spare_engine.diagnosis.level import from_db, to_db
from spare_engine.errors import FileError, InputError
from spare_engine.files.decoders import Format
from spare_engine.monitor import UNWATCHED, Monitor

# The subtypes that each kind of file takes, with the fallback first.
SUBTYPES = {
    ".wav": ("FLOAT", "PCM_24", "PCM_16", "PCM_32", "DOUBLE"),
    ".rf64": ("FLOAT", "PCM_24", "PCM_16", "PCM_32", "DOUBLE"),
    ".flac": ("PCM_24", "PCM_16"),
    ".aiff": ("PCM_24", "PCM_16", "PCM_32", "FLOAT", "DOUBLE"),
    ".aif": ("PCM_24", "PCM_16", "PCM_32", "FLOAT", "DOUBLE"),
    ".aifc": ("PCM_24", "PCM_16", "PCM_32", "FLOAT", "DOUBLE"),
    ".ogg": ("VORBIS",),
    ".mp3": ("MP3",),
}
_ENDINGS = ".wav, .rf64, .flac, .aiff, .ogg or .mp3"
_BITS = {"PCM_16": 16, "PCM_24": 24, "PCM_32": 32, "FLOAT": 32, "DOUBLE": 64}
_CEILING = from_db(-0.1)  # Where a peak is put when the level has to come down.
_FLAC_CHANNELS = 8
_WAV_BYTES = 2**32 - 2**16


@dataclass(frozen=True)
class Export:
    """A file that was written, and the gain (0 or less) that kept it from clipping."""

    path: Path
    subtype: str
    gain_db: float
    lost: tuple[str, ...] = ()  # What the source had, and this file cannot hold.


def default_suffix(format: Format) -> str:
    """The extension of the input's own kind, or ".wav" if that is lossy or cannot be written."""
    return {"FLAC": ".flac", "AIFF": ".aiff"}.get(format.container, ".wav")


def choose_subtype(path: Path, wanted: str | None, source_subtype: str = "") -> str:
    """The subtype `wanted`, or else the source's, as far as the file's extension allows."""
    allowed = SUBTYPES.get(path.suffix.lower())
    if allowed is None:
        raise InputError(f"{path.name} cannot be written. End the name in {_ENDINGS}.")
    if wanted is None:
        return source_subtype if source_subtype in allowed else allowed[0]
    if wanted not in allowed:
        raise InputError(f"{path.name} cannot hold {wanted}. Use {' or '.join(allowed)}.")
    return wanted


def check_target(path: Path, channels: int, inputs: Iterable[Path]) -> None:
    """Refuse a target that is sure to fail, or that is one of the `inputs` under any name."""
    try:
        if path.exists() and any(one.exists() and path.samefile(one) for one in inputs):
            raise FileError(f"{path} is the input, which is never replaced. Choose another name.")
        if path.is_dir():
            raise FileError(f"{path} is a folder. Choose another name.")
        if not path.parent.is_dir():
            raise FileError(f"The folder {path.parent} does not exist. Create it first.")
    except OSError as error:
        raise _unwritable(path, error.strerror) from error
    if not os.access(path.parent, os.W_OK):
        raise _unwritable(path, "the folder is read-only")
    if path.suffix.lower() == ".flac" and channels > _FLAC_CHANNELS:
        raise FileError(f"FLAC holds at most {_FLAC_CHANNELS} channels. Write a WAV file.")


def export(
    audio: Audio,
    rate: int,
    path: Path,
    subtype: str,
    *,
    source: Format | None = None,
    inputs: Iterable[Path] = (),
    monitor: Monitor = UNWATCHED,
) -> Export:
    """Write `audio` to `path`, turned down if its peaks would not fit the `subtype`."""
    frames, channels = audio.shape
    choose_subtype(path, subtype)
    check_target(path, channels, inputs)
    container = path.suffix[1:].upper()
    container = "AIFF" if container.startswith("AIF") else container
    bits = _BITS.get(subtype, 32)
    if container == "WAV" and source and source.container == "RF64":
        container = "RF64"
    if container == "WAV" and frames * channels * bits // 8 > _WAV_BYTES:
        container = "RF64"
    integer = subtype.startswith("PCM")
    gain = _gain_to_fit(audio, bits, monitor.part(0, 0.2)) if integer else 1.0
    try:
        with replacing(path) as draft, _Sink(draft, "w+") as sink:
            coding = "MPEG_LAYER_III" if subtype == "MP3" else subtype
            with soundfile.SoundFile(sink, "w", rate, channels, coding, format=container) as sound:
                for chunk in monitor.part(0.2, 1).chunks(audio):
                    sound.write(_quantised(chunk, gain, bits) if integer else chunk)
                    sink.check()
            sink.check()
    except OSError as error:
        raise _unwritable(path, error.strerror) from error
    except soundfile.SoundFileError as error:
        raise FileError(f"{path} cannot hold this audio. Write a WAV file.") from error
    return Export(path, subtype, to_db(gain))


class _Sink(io.FileIO):
    """A file that remembers a failed write. libsndfile overlooks one while it closes a FLAC."""

    _error: OSError | None = None

    def write(self, data: Any, /) -> int:
        rest = memoryview(data)
        try:
            while rest and self._error is None:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self._error = error
        return len(data)

    def check(self) -> None:
        if self._error is not None:
            raise self._error


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A new name beside `path` to write to. It becomes `path` only if the block ends well."""
    path = path.resolve()  # A link stays a link.
    draft = path.with_name(f".spare-{secrets.token_hex(6)}.part")
    try:
        yield draft
        with draft.open("r+b") as file:
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()


def _gain_to_fit(audio: Audio, bits: int, monitor: Monitor) -> float:
    low = high = 0.0
    for chunk in monitor.chunks(audio):
        low, high = min(low, float(chunk.min())), max(high, float(chunk.max()))
    steps = 2 ** (bits - 1)
    if round(low * steps) >= -steps and round(high * steps) < steps:
        return 1.0
    return _CEILING / max(-low, high)


def _quantised(chunk: Samples, gain: float, bits: int) -> NDArray[np.int32]:
    """Round to the nearest step, in the top bits of an int32. libsndfile would round down."""
    steps = np.rint(chunk * np.float64(gain * 2 ** (bits - 1))).astype(np.int32)
    return steps << (32 - bits)


def _unwritable(path: Path, cause: str | None) -> FileError:
    return FileError(
        f"{path} cannot be written: {cause}. Free some space or choose another folder."
    )

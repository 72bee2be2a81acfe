"""The two libraries that decode audio files, behind one face."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from typing import TYPE_CHECKING, BinaryIO, Protocol

import numpy as np
import soundfile

from spare_engine.audio import CHUNK_SAMPLES, Samples

if TYPE_CHECKING:
    from av import AudioFrame

_BITS = {"PCM_S8": 8, "PCM_U8": 8, "PCM_16": 16, "PCM_24": 24, "PCM_32": 32}
_UNKNOWN_LENGTH = 1 << 62
_STREAMED_SIZE = 0x7FFF0000  # Programs that write to a pipe put a size from here up in the header.
_LENGTH_SLACK_SECONDS = 0.25
_LOSSLESS_CODECS = ("flac", "alac", "wavpack", "ape", "tta", "pcm_")


class Undecodable(Exception):
    """The library cannot open the file, or cannot go on with it."""


@dataclass(frozen=True)
class Format:
    """How a file stores its audio. `subtype` is soundfile's name for it, or else the codec's."""

    rate: int
    channels: int
    subtype: str
    container: str = ""  # "WAV", "RF64", "AIFF", "FLAC", "OGG", "MP3", or a library's own name.

    @property
    def dtype(self) -> type[np.floating]:
        """The smallest float that holds every sample exactly."""
        return np.float64 if self.subtype in ("PCM_32", "DOUBLE") else np.float32

    @property
    def encoding(self) -> str:
        """The subtype in an engineer's words."""
        if self.subtype in _BITS:
            return f"{_BITS[self.subtype]} bit"
        return {"FLOAT": "32-bit float", "DOUBLE": "64-bit float"}.get(self.subtype, self.subtype)


class Decoder(Protocol):
    format: Format
    frames: int  # As far as the header tells, or 0.
    cut_off: bool  # Whether the file is known to hold less than it should.

    def chunks(self) -> Iterator[Samples]: ...

    def close(self) -> None: ...


class SndfileDecoder:
    """libsndfile, for WAV, AIFF, FLAC, Ogg and their kin."""

    def __init__(self, file: BinaryIO) -> None:
        # MP3 is left to FFmpeg: libsndfile silently shortens one of VBR that has no header.
        if file.read(3).startswith((b"ID3", b"\xff")):
            raise Undecodable
        file.seek(0)
        try:
            self._sound = sound = soundfile.SoundFile(_Nameless(file))
        except soundfile.SoundFileError as error:
            raise Undecodable from error
        if sound.format == "MP3" or not 0 < sound.frames < _UNKNOWN_LENGTH:
            sound.close()
            raise Undecodable
        container = sound.format.replace("WAVEX", "WAV")
        self.format = Format(sound.samplerate, sound.channels, sound.subtype, container)
        self.frames: int = sound.frames
        sizes = re.findall(r"(?:data|SSND) *: (\d+) \(should be (\d+)\)", sound.extra_info)
        self.cut_off = any(int(real) < int(stated) < _STREAMED_SIZE for stated, real in sizes)

    def chunks(self) -> Iterator[Samples]:
        step = max(CHUNK_SAMPLES // 8 // self.format.channels, 1)
        dtype = np.dtype(self.format.dtype).name
        left = self.frames
        try:
            while left and len(chunk := self._sound.read(min(step, left), dtype, always_2d=True)):
                left -= len(chunk)
                yield chunk
        except soundfile.SoundFileError as error:
            raise Undecodable from error
        self.cut_off |= left > 0 or "lacks an end-of-stream" in self._sound.extra_info

    def close(self) -> None:
        self._sound.close()


class _Nameless:
    """Hides a file's name, from which soundfile would guess a format that the content denies."""

    def __init__(self, file: BinaryIO) -> None:
        self.read, self.tell = file.read, file.tell
        self._file = file

    def seek(self, offset: int, whence: int = 0) -> int:
        try:
            return self._file.seek(offset, whence)
        except OSError:  # A damaged header can point before the start.
            return self._file.tell()


class FfmpegDecoder:
    """PyAV, for MP3, M4A, the sound of a video, and whatever else libsndfile cannot read."""

    def __init__(self, file: BinaryIO) -> None:
        import av  # noqa: PLC0415  Slow to load, and seldom needed.

        self._errors = (av.FFmpegError, OSError, ValueError)
        try:
            # With no protocol allowed, a playlist cannot lead to other files or to the network.
            self._container = av.open(
                file, "r", options={"protocol_whitelist": "none"}, metadata_errors="ignore"
            )
        except self._errors as error:
            raise Undecodable from error
        self.cut_off = False
        self._decoded = self._frames()
        first = next(self._decoded, None)
        if first is None:
            self.close()
            raise Undecodable
        self._first = first
        stream = self._container.streams.audio[0]
        codec = stream.codec_context.codec.canonical_name
        subtype = codec.upper()
        if codec.startswith(_LOSSLESS_CODECS):
            subtype = {"u8": "PCM_U8", "s16": "PCM_16", "flt": "FLOAT", "dbl": "DOUBLE"}.get(
                first.format.packed.name, "PCM_32" if codec.startswith("pcm_s32") else "PCM_24"
            )
        kind = self._container.format.name
        self.format = Format(first.sample_rate, first.layout.nb_channels, subtype, kind.upper())
        self.frames = (self._container.duration or 0) * self.format.rate // av.time_base
        # These two state their length. Elsewhere FFmpeg may only have guessed it from the bit rate.
        stated = "mp4" in kind or (kind == "mp3" and stream.start_time)
        self._seconds = float((stream.duration or 0) * (stream.time_base or 0)) if stated else 0.0

    def chunks(self) -> Iterator[Samples]:
        import av  # noqa: PLC0415

        packed = "dbl" if self.format.dtype is np.float64 else "flt"
        converter = av.AudioResampler(packed, frame_size=CHUNK_SAMPLES // 16)
        frames = 0
        try:
            for frame in chain([self._first], self._decoded, [None]):
                for converted in converter.resample(frame):
                    frames += converted.samples
                    samples = np.asarray(converted.to_ndarray(), self.format.dtype)
                    yield samples.reshape(-1, self.format.channels)
        except self._errors as error:
            raise Undecodable from error
        self.cut_off |= frames / self.format.rate < self._seconds - _LENGTH_SLACK_SECONDS

    def close(self) -> None:
        self._container.close()

    def _frames(self) -> Iterator["AudioFrame"]:
        if not self._container.streams.audio:
            return
        try:
            for packet in self._container.demux(self._container.streams.audio[0]):
                try:
                    yield from packet.decode()
                except self._errors:  # One bad packet need not cost the rest of the file.
                    self.cut_off = True
        except self._errors:
            self.cut_off = True

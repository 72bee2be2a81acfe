"""The two libraries that decode audio files, behind one face."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import chain, groupby
from typing import TYPE_CHECKING, BinaryIO, Protocol, cast

import numpy as np
import soundfile

from spare_engine.audio import CHUNK_SAMPLES, Samples
from spare_engine.files.containers import foreign, speakers
from spare_engine.files.containers.header import Header, big
from spare_engine.files.metadata import Metadata
from spare_engine.files.section import Section

if TYPE_CHECKING:
    from av import AudioCodecContext, AudioFrame

_BITS = {"PCM_S8": 8, "PCM_U8": 8, "PCM_16": 16, "PCM_24": 24, "PCM_32": 32}
_APPLE_LOSSLESS = {
    "ALAC_16": "PCM_16",
    "ALAC_20": "PCM_24",
    "ALAC_24": "PCM_24",
    "ALAC_32": "PCM_32",
}
_UNKNOWN_LENGTH = 1 << 62
_STREAMED_SIZE = 0x7FFF0000  # Programs that write to a pipe put a size from here up in the header.
_LENGTH_SLACK_SECONDS = 0.25
_LOSSLESS_CODECS = ("flac", "alac", "wavpack", "ape", "tta", "mlp", "truehd", "wmalossless", "pcm_")


class Undecodable(Exception):
    """The library cannot open the file, or cannot go on with it."""


@dataclass(frozen=True)
class Format:
    """How a file stores its audio. `subtype` is soundfile's name for it, or else the codec's."""

    rate: int
    channels: int
    subtype: str
    container: str = ""  # "WAV", "RF64", "AIFF", "AIFC", "FLAC", "OGG", "MP3", or another.
    bits: int = 0  # Of a sample, where the file uses fewer than its `subtype` has.
    metadata: Metadata = field(default_factory=Metadata, repr=False)

    @property
    def dtype(self) -> type[np.floating]:
        """The smallest float that holds every sample exactly."""
        return np.float64 if self.subtype in ("PCM_32", "DOUBLE") else np.float32

    @property
    def speakers(self) -> list[str]:
        """A short name for each channel."""
        return speakers.labels(self.metadata.speakers, self.channels)

    @property
    def encoding(self) -> str:
        """The subtype in an engineer's words."""
        if self.subtype in _BITS:
            return f"{self.bits or _BITS[self.subtype]} bit"
        return {"FLOAT": "32-bit float", "DOUBLE": "64-bit float"}.get(self.subtype, self.subtype)


class Decoder(Protocol):
    format: Format
    frames: int  # As far as the header tells, or 0.
    cut_off: bool  # Whether the file is known to hold less than it should.
    tracks: int  # How many streams of sound there are, of which the first is read.

    def chunks(self) -> Iterator[Samples]: ...

    def close(self) -> None: ...


def open_decoder(file: BinaryIO, header: Header) -> Decoder:
    try:
        return SndfileDecoder(file, header)
    except Undecodable:
        return FfmpegDecoder(file, header)


def _format(rate: int, channels: int, subtype: str, header: Header) -> Format:
    bits = header.bits if header.bits < _BITS.get(subtype, 0) else 0
    return Format(rate, channels, subtype, header.container, bits, header.metadata)


class SndfileDecoder:
    """libsndfile, for WAV, AIFF, FLAC, Ogg and their kin."""

    tracks = 1

    def __init__(self, file: BinaryIO, header: Header) -> None:
        # libsndfile silently shortens a VBR MP3 that has no header, and an Ogg of several streams.
        if header.container == "MP3" or header.chained:
            raise Undecodable
        raw = header.raw
        layout = (raw.rate, raw.channels, raw.subtype, raw.endian, "RAW") if raw else ()
        try:
            sound = soundfile.SoundFile(Section(file, raw.start if raw else 0), "r", *layout)
        except (soundfile.SoundFileError, OverflowError) as error:
            raise Undecodable from error
        # In Apple's ADPCM it drops the low bits that each block carries over from the last.
        inexact = (sound.format, sound.subtype) == ("AIFF", "IMA_ADPCM")
        if inexact or sound.subtype.startswith("MPEG") or not 0 < sound.frames < _UNKNOWN_LENGTH:
            sound.close()
            raise Undecodable
        if not header.container:
            metadata = Metadata(tags=foreign.tags(sound.copy_metadata()))
            header = Header("RIFX" if sound.format.startswith("WAV") else sound.format, metadata)
        subtype = _APPLE_LOSSLESS.get(sound.subtype, sound.subtype)
        self.format = _format(sound.samplerate, sound.channels, subtype, header)
        self._sound = sound
        self._order = None
        if header.container == "OGG" and header.metadata.speakers:
            self._order = np.argsort(speakers.vorbis_order(sound.channels))
        self.frames: int = sound.frames
        sizes = re.findall(r"data *: (\d+) \(should be (\d+)\)", sound.extra_info)
        short = any(int(real) < int(stated) < _STREAMED_SIZE for stated, real in sizes)
        self.cut_off = header.cut_off or short

    def chunks(self) -> Iterator[Samples]:
        step = max(CHUNK_SAMPLES // 8 // self.format.channels, 1)
        dtype = np.dtype(self.format.dtype).name
        left = self.frames
        try:
            while left and len(chunk := self._sound.read(min(step, left), dtype, always_2d=True)):
                left -= len(chunk)
                yield chunk if self._order is None else chunk.take(self._order, axis=1)
        except soundfile.SoundFileError as error:
            raise Undecodable from error
        self.cut_off |= left > 0 or "lacks an end-of-stream" in self._sound.extra_info

    def close(self) -> None:
        self._sound.close()


class FfmpegDecoder:
    """PyAV, for MP3, M4A, the sound of a video, and whatever else libsndfile cannot read."""

    def __init__(self, file: BinaryIO, header: Header) -> None:
        import av  # noqa: PLC0415  Slow to load, and seldom needed.

        self._errors = (av.FFmpegError, OSError, ValueError)
        self._section = Section(file, 0, header.end)
        section = cast(BinaryIO, self._section)
        try:
            # With no protocol allowed, a playlist cannot lead to other files or to the network.
            self._container = av.open(
                section, "r", options={"protocol_whitelist": "none"}, metadata_errors="ignore"
            )
        except self._errors as error:
            raise Undecodable from error
        self.cut_off = header.cut_off
        self.tracks = len(self._container.streams.audio)
        self._pictures: list[bytes] = []
        self._decoded = self._frames()
        first = next(self._decoded, None)
        if first is None:
            self.close()
            raise Undecodable
        self._first = first
        stream = self._container.streams.audio[0]
        kind = self._container.format.name
        if not header.container:
            metadata = foreign.read(self._container, self._pictures, first.layout)
            header = replace(header, container=kind.split(",")[0].upper(), metadata=metadata)
        elif header.container == "MP3":  # AAC and others begin with the same tags.
            header = replace(header, container=kind.upper())
        subtype = _subtype(stream.codec_context, first)
        self.format = _format(first.sample_rate, first.layout.nb_channels, subtype, header)
        self.frames = (self._container.duration or 0) * self.format.rate // av.time_base
        # These two state their length. Elsewhere FFmpeg may only have guessed it from the bit rate.
        stated = "mp4" in kind or (kind == "mp3" and stream.start_time)
        self._seconds = float((stream.duration or 0) * (stream.time_base or 0)) if stated else 0.0

    def chunks(self) -> Iterator[Samples]:
        import av  # noqa: PLC0415

        packed = "dbl" if self.format.dtype is np.float64 else "flt"
        wanted = (packed, self._first.layout, self.format.rate, CHUNK_SAMPLES // 16)
        frames = 0
        try:
            # Files that were joined can change their rate or channels on the way.
            for _, run in groupby(chain([self._first], self._decoded), _kind_of):
                converter = av.AudioResampler(*wanted)
                for frame in chain(run, [None]):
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
        covers = foreign.covers(self._container)
        try:
            for packet in self._container.demux(self._container.streams.audio[0], *covers):
                if packet.stream.type != "audio":
                    self._pictures.append(bytes(packet))
                    continue
                try:
                    yield from cast("list[AudioFrame]", packet.decode())
                except self._errors:  # One bad packet need not cost the rest of the file.
                    self.cut_off = True
            self._section.check()
        except self._errors:
            self.cut_off = True


def _kind_of(frame: "AudioFrame") -> tuple[str, str, int]:
    return frame.format.name, frame.layout.name, frame.sample_rate


def _subtype(context: "AudioCodecContext", first: "AudioFrame") -> str:
    codec = context.codec.canonical_name
    if not codec.startswith(_LOSSLESS_CODECS):
        return "IMA_ADPCM" if codec.startswith("adpcm_ima") else codec.upper()
    plain = {"u8": "PCM_U8", "s16": "PCM_16", "flt": "FLOAT", "dbl": "DOUBLE"}
    if first.format.packed.name in plain:
        return plain[first.format.packed.name]
    # FFmpeg gives both 24 and 32 bits as 32, and PyAV does not tell which.
    setup = context.extradata or b""
    if codec == "flac":
        wide = big(setup, 12, 2) >> 4 & 31 >= 24
    elif codec == "alac":
        wide = big(setup, 17, 1) > 24
    else:
        wide = "32" in codec or bool(np.any(first.to_ndarray() % 256))
    return "PCM_32" if wide else "PCM_24"

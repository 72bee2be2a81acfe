"""One of FFmpeg's decoders, and what it can tell of damage."""

from typing import Any, Self, cast

import av
import numpy as np
from numpy.typing import NDArray

from spare_engine.files.containers.header import big, little
from spare_engine.files.decoders.pieces import Integrity, Piece, StreamFormat

ERRORS = (av.FFmpegError, OSError, ValueError)

_LOSSLESS = ("flac", "alac", "wavpack", "ape", "tta", "mlp", "truehd", "wmalossless", "pcm_")
_CHECKSUMMED = ("flac", "wavpack", "tta", "ac3", "eac3")
_TYPES = {"u8": "u1", "s16": "i2", "s32": "i4", "s64": "i8", "flt": "f4", "dbl": "f8"}
_PLAIN = {"u1": "PCM_U8", "i2": "PCM_16", "f4": "FLOAT", "f8": "DOUBLE"}
# The frames that a decoder needs after a loss until it is right again. Others need one packet.
_SETTLING = {"mp3": 1100, "opus": 3840}
_RESERVOIR = 511  # An MP3 frame may have so many of its bytes in those before it.


class Codec:
    """`vouched` says that the container has checked each packet."""

    def __init__(self, context: av.AudioCodecContext, *, vouched: bool = False) -> None:
        self._context, self.name = context, context.codec.canonical_name
        if self.name in _CHECKSUMMED:
            context.options = {"err_detect": "crccheck+explode"}
            vouched = True
        self._integrity = (
            Integrity.SOUND if vouched or self.name.startswith("pcm_") else Integrity.UNCHECKED
        )
        # MP3 decodes whatever it is given. Asked to be strict, it only mutes what breaks the
        # rules, so that shows by comparing.
        self._strict = None
        if self.name == "mp3":
            self._strict = av.CodecContext.create(context.name, "r")
            self._strict.options = {"err_detect": "crccheck+bitstream+buffer+explode"}
        self._frames_owed = self._bytes_owed = 0

    @classmethod
    def named(cls, name: str, setup: bytes = b"", *, vouched: bool = False) -> Self:
        name += "float" * name.startswith("mp")  # The others of these give 16 bits, and clip.
        context = cast(av.AudioCodecContext, av.CodecContext.create(name, "r"))
        context.extradata = setup or None
        return cls(context, vouched=vouched)

    def decode(self, packet: "av.Packet[Any]") -> list[Piece] | None:
        """`None` if the packet is damaged. Those that depend on a lost one come out as lost."""
        try:
            frames = self._context.decode(packet)
        except ERRORS:
            self.lose()
            return None
        pieces = [self._piece(frame) for frame in frames if frame.samples and frame.sample_rate]
        doubted = self._breaks_rules(packet, pieces)
        for piece in pieces:
            if self._bytes_owed > 0 or self._frames_owed > 0:
                self._frames_owed -= piece.frames * (self._bytes_owed <= 0)
                piece.lose()
            elif doubted:
                piece.integrity = Integrity.DOUBTED
        self._bytes_owed -= packet.size
        return pieces

    def lose(self) -> None:
        """Be told that packets are missing before the next."""
        if not self.name.startswith(_LOSSLESS):
            self._frames_owed = _SETTLING.get(self.name, 1)
            self._bytes_owed = _RESERVOIR * (self.name == "mp3")

    def subtype(self, first: Piece, packet: bytes = b"") -> str:
        """For `Format`, from the `first` piece and the `packet` that it came from."""
        if not self.name.startswith(_LOSSLESS) or first.samples is None:
            return "IMA_ADPCM" if self.name.startswith("adpcm_ima") else self.name.upper()
        if plain := _PLAIN.get(first.samples.dtype.str[1:]):
            return plain
        # FFmpeg gives both 24 and 32 bits as 32, and PyAV does not tell which.
        setup = self._context.extradata or b""
        wide = {
            "flac": big(setup, 12, 2) >> 4 & 31 >= 24,
            "alac": big(setup, 17, 1) > 24,
            "wavpack": little(packet, 24) & 3 == 3,
        }
        return "PCM_32" if wide.get(self.name, "32" in self.name or "64" in self.name) else "PCM_24"

    def _piece(self, frame: av.AudioFrame) -> Piece:
        samples, layout = _samples(frame), frame.layout
        signal = StreamFormat(frame.sample_rate, layout.nb_channels, layout.name)
        piece = Piece(frame.samples, signal, self._integrity, samples, frame.time)
        if self._integrity is not Integrity.SOUND:
            full = 2.0 ** (8 * samples.itemsize - 1) if samples.dtype.kind != "f" else 1
            piece.peak = max(float(samples.max()), -float(samples.min())) / full
        return piece

    def _ends_early(self, packet: bytes) -> bool:
        """ALAC reads a blanked stretch as sound, and then has bytes to spare."""
        try:
            return bytes(16) in packet and bool(self._context.decode(av.Packet(packet[:-4])))
        except ERRORS:
            return False

    def _breaks_rules(self, packet: "av.Packet[Any]", pieces: list[Piece]) -> bool:
        if self.name == "alac":
            return self._ends_early(bytes(packet))
        if self._strict is None:
            return False
        try:
            frames = cast(av.AudioCodecContext, self._strict).decode(packet)
        except ERRORS:
            return True
        return not all(
            piece.samples is not None and np.array_equal(piece.samples, _samples(frame))
            for piece, frame in zip(pieces, frames, strict=False)
        )


def _samples(frame: av.AudioFrame) -> NDArray[Any]:
    """PyAV's own conversion is several times slower."""
    format, count = frame.format, frame.samples
    dtype = _TYPES[format.name.removesuffix("p")]
    planes = cast(tuple[bytes, ...], frame.planes)
    if format.is_planar:
        return np.array([np.frombuffer(plane, dtype, count) for plane in planes]).T
    channels = frame.layout.nb_channels
    return np.frombuffer(planes[0], dtype, count * channels).reshape(count, channels)

"""Which decoder a file gets."""

from collections.abc import Callable
from contextlib import suppress
from typing import BinaryIO

from spare_engine.files.containers import mp3
from spare_engine.files.containers.header import Header
from spare_engine.files.decoders.decoder import DecodeError, Decoder
from spare_engine.files.decoders.sndfile import SndfileDecoder


def open_decoder(file: BinaryIO, header: Header) -> Decoder:
    if header.container not in ("MP3", "OGG", "FLAC"):
        with suppress(DecodeError):
            return SndfileDecoder(file, header)
    from spare_engine.files.decoders import demuxer, flac, mpeg, ogg  # noqa: PLC0415  Slow.

    own: dict[str, Callable[[BinaryIO, Header], Decoder]] = {
        "MP3": mpeg.MpegDecoder,
        "OGG": ogg.OggDecoder,
        "FLAC": flac.FlacDecoder,
    }
    if header.container in own:
        with suppress(DecodeError):
            return own[header.container](file, header)
    decoder = demuxer.DemuxedDecoder(file, header)
    if not header.container and decoder.format.container in ("MP3", "AAC"):
        decoder.close()  # It begins in the middle of a frame, as a recorded broadcast does.
        return mpeg.MpegDecoder(file, mp3.read(file))
    return decoder

"""libsndfile, for WAV, AIFF and their kin."""

import re
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np
import soundfile

from spare_engine.audio import CHUNK_SAMPLES, Samples
from spare_engine.files.containers import core_audio, library_metadata, speakers
from spare_engine.files.containers.header import Header, read_at
from spare_engine.files.decoders.decoder import DecodeError, Decoder
from spare_engine.files.format import Format
from spare_engine.files.metadata import Metadata
from spare_engine.files.section import Section

_UNKNOWN_LENGTH = 1 << 62
_STREAMED_SIZE = 0x7FFF0000  # Programs that write to a pipe put a size from here up in the header.


class SndfileDecoder(Decoder):
    def __init__(self, file: BinaryIO, header: Header) -> None:
        super().__init__()
        raw = header.raw
        layout = (raw.rate, raw.channels, raw.subtype, raw.endian, "RAW") if raw else ()
        is_caf = read_at(file, header.start, 4) == b"caff"
        caf_layout = core_audio.caf_layout(file, header.start) if is_caf else b""
        section = Section(file, header.start + (raw.start if raw else 0))
        try:
            sound = soundfile.SoundFile(section, "r", *layout)
        except (soundfile.SoundFileError, OverflowError) as error:
            raise DecodeError from error
        # In Apple's ADPCM it drops the low bits that each block carries over from the last. It
        # shortens a VBR MP3 that has no header, and leaves ALAC's channels in ALAC's order.
        inexact = (sound.format, sound.subtype) == ("AIFF", "IMA_ADPCM")
        coded = sound.subtype.startswith(("MPEG", "ALAC"))
        if inexact or coded or not 0 < sound.frames < _UNKNOWN_LENGTH:
            sound.close()
            raise DecodeError
        if not header.container:
            # Of W64 and RIFX, only libsndfile's log gives the mask.
            logged = re.search(r"Channel Mask *: 0x([0-9A-F]+)", sound.extra_info)
            names = speakers.names_in(int(logged[1], 16)) if logged else []
            names = core_audio.channel_names(caf_layout) if caf_layout else names
            mask, surround = 0, sound.channels > 2
            if surround and len(names) == sound.channels:
                self.order = speakers.wav_order(names)
                mask = speakers.from_names([names[place] for place in self.order])
            unread = (speakers.LAYOUT,) * bool(surround and caf_layout and not mask)
            tags = library_metadata.tags(sound.copy_metadata())
            metadata = Metadata(tags=tags, speakers=mask, unread=unread)
            header = Header("RIFX" if sound.format.startswith("WAV") else sound.format, metadata)
        self.format = Format.of(sound.samplerate, sound.channels, sound.subtype, header)
        self._sound = sound
        self.frames = sound.frames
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
                yield chunk
        except soundfile.SoundFileError as error:
            raise DecodeError from error
        self.cut_off |= left > 0

    def close(self) -> None:
        self._sound.close()

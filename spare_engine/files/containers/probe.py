"""Telling a file's kind by its content, whatever its name."""

from dataclasses import replace
from typing import BinaryIO, cast

from spare_engine.files.containers import aiff, flac, id3, id3_frames, mp3, ogg, wav
from spare_engine.files.containers.header import MAX_BYTES, TOO_LARGE, Header, read_at
from spare_engine.files.metadata import Metadata
from spare_engine.files.section import Section

_MOST_TAGS = 8
_MOST_PADDING = 1 << 12  # Zeros after a tag, that its size leaves out.


def read_header(file: BinaryIO) -> Header:
    """Programs that tag MP3 files will put an ID3 tag before any other kind too."""
    start, outer = 0, Metadata()
    for _ in range(_MOST_TAGS):
        if not (size := id3_frames.length(read_at(file, start, 10))):
            break
        fits = start + size <= MAX_BYTES
        tag = id3.read(read_at(file, start, size)) if fits else Metadata(unread=(TOO_LARGE,))
        outer, after = outer.beside(tag), read_at(file, start + size, _MOST_PADDING)
        start += size + len(after) - len(after.lstrip(b"\0"))
    rest, head = cast(BinaryIO, Section(file, start)), read_at(file, start, 12)
    if head.startswith((b"RIFF", b"RF64", b"BW64")) and head[8:] == b"WAVE":
        header = wav.read(rest)
    elif head.startswith(b"FORM") and head[8:] in (b"AIFF", b"AIFC"):
        header = aiff.read(rest)
    elif head.startswith(b"OggS"):
        header = ogg.read(rest)
    elif head.startswith(b"fLaC"):
        header = flac.read(rest)
    elif start or head.startswith(b"\xff"):
        return mp3.read(file, start, outer)
    else:
        return Header()
    return replace(header, metadata=header.metadata.beside(outer), start=start)

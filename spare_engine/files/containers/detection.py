"""Telling a file's kind by its content, whatever its name."""

from dataclasses import replace
from typing import BinaryIO

from spare_engine.files.containers import aiff, flac, id3, mp3, ogg, wav
from spare_engine.files.containers.header import MAX_BYTES, TOO_LARGE, Header, read_at


def read_header(file: BinaryIO) -> Header:
    head = read_at(file, 0, 12)
    if head.startswith((b"RIFF", b"RF64", b"BW64")) and head[8:] == b"WAVE":
        return wav.read(file)
    if head.startswith(b"FORM") and head[8:] in (b"AIFF", b"AIFC"):
        return aiff.read(file)
    if head.startswith(b"OggS"):
        return ogg.read(file)
    start = id3.length(head)
    tag = read_at(file, 0, start) if start <= MAX_BYTES else b""
    if read_at(file, start, 4) == b"fLaC":
        header = flac.read(file, start, tag)
    elif start or head.startswith(b"\xff"):
        header = mp3.read(file, tag)
    else:
        return Header()
    unread = header.metadata.unread + (TOO_LARGE,) * (start > MAX_BYTES)
    return replace(header, metadata=replace(header.metadata, unread=unread))

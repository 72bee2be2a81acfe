"""The tags at either end of an MP3 file."""

from dataclasses import replace
from typing import BinaryIO

from spare_engine.files.containers import id3, speakers
from spare_engine.files.containers.header import Header, little, read_at, size_of
from spare_engine.files.containers.pcm import Wrapping
from spare_engine.files.metadata import Block, Metadata, merged

_VERSION_1 = 128
_NO_GENRE = 255
_APE_FOOTER = 32


def read(file: BinaryIO, tag: bytes) -> Header:
    """`tag` is the ID3 tag at the start, if there is one."""
    metadata, end = id3.read(tag) if tag else Metadata(), size_of(file)
    old = read_at(file, end - _VERSION_1, _VERSION_1)
    if old.startswith(b"TAG"):
        end -= _VERSION_1
        genre = old[-1] != _NO_GENRE and "GENRE" not in dict(metadata.tags)
        blocks = (*metadata.blocks, Block("MP3", "ID3v1", old, "the genre" if genre else ""))
        tags = merged(metadata.tags, id3.read_version_1(old))
        metadata = replace(metadata, blocks=blocks, tags=tags)
    footer = read_at(file, end - _APE_FOOTER, _APE_FOOTER)
    if footer.startswith(b"APETAGEX"):
        end -= little(footer, 12) + _APE_FOOTER * (little(footer, 20) >> 31)
        metadata = replace(metadata, unread=(*metadata.unread, "the APE tag"))
    return Header("MP3", metadata, end=end if end > len(tag) else None)


def wrapping(metadata: Metadata, channels: int, *, native: bool) -> Wrapping:
    tag, lost = id3.written(metadata, () if native else metadata.tags)
    lost += metadata.lost_in("MP3", "ID3") + ["markers"] * bool(metadata.markers)
    lost += [speakers.LAYOUT] * (not speakers.is_usual(metadata.speakers, channels))
    return Wrapping(tag, b"".join(block.data for block in metadata.blocks_of("MP3")), lost)

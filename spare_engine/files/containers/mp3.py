"""The tags at either end of an MP3 file."""

import re
from dataclasses import replace
from typing import BinaryIO

from spare_engine.files.containers import id3, id3_frames, speakers
from spare_engine.files.containers.header import Header, little, read_at, size_of
from spare_engine.files.containers.pcm import Wrapper
from spare_engine.files.metadata import Block, Metadata, Tags, merged

_VERSION_1 = 128
_APE_FOOTER = 32
_LYRICS_END = 15  # Six digits for its size, and "LYRICS200".
_MOST_LYRICS = 5100  # In version 1, which states no size.
_SEARCHED = 1 << 22  # For the start of an ID3v2 tag at the end.
_MOST_TAGS = 8


def read(file: BinaryIO, start: int = 0, metadata: Metadata | None = None) -> Header:
    """`metadata` is that of the tags before `start`. Those at the end come in any order."""
    metadata, end = metadata or Metadata(), size_of(file)
    old = b""
    for _ in range(_MOST_TAGS):
        tail = read_at(file, max(end - _VERSION_1, start), min(_VERSION_1, end - start))
        if tail[-_APE_FOOTER:].startswith(b"APETAGEX"):
            size = little(tail[-20:]) + _APE_FOOTER * (little(tail[-12:]) >> 31)
            found = Metadata(unread=("the APE tag",))
        elif len(tail) == _VERSION_1 and tail.startswith(b"TAG"):
            old, size, found = old or tail, _VERSION_1, Metadata()
        elif size := _lyrics_size(file, end, tail):
            found = Metadata(unread=("the Lyrics3 tag",))
        else:
            tag = _appended(file, max(end - _SEARCHED, start), end)
            size, found = len(tag), id3.read(tag)
        if not 0 < size < end - start:
            break
        metadata, end = metadata.beside(found), end - size
    if old:
        blocks = (*metadata.blocks, Block("MP3", "ID3v1", old))
        metadata = replace(
            metadata, blocks=blocks, tags=merged(metadata.tags, id3.read_version_1(old))
        )
    return Header("MP3", metadata, start=start, end=end)


def _lyrics_size(file: BinaryIO, end: int, tail: bytes) -> int:
    if tail.endswith(b"LYRICS200") and (digits := tail[-_LYRICS_END:-9]).isdigit():
        return int(digits) + _LYRICS_END
    if not tail.endswith(b"LYRICSEND"):
        return 0
    near = read_at(file, max(end - _MOST_LYRICS - 20, 0), min(_MOST_LYRICS + 20, end))
    return len(near) - near.rfind(b"LYRICSBEGIN") if b"LYRICSBEGIN" in near else 0


def _appended(file: BinaryIO, start: int, end: int) -> bytes:
    """The ID3v2 tag that ends at `end`, or nothing."""
    data = read_at(file, start, end - start)
    starts = (match.start() for match in re.finditer(rb"ID3[\2-\4]\0", data))
    return next(
        (data[at:] for at in starts if at + id3_frames.length(data[at : at + 10]) == len(data)), b""
    )


def wrapper(metadata: Metadata, channels: int, *, native: bool) -> Wrapper:
    tag, lost = id3.written(metadata, _beyond_version_1(metadata) if native else metadata.tags)
    lost += metadata.lost_in("MP3", "ID3") + ["markers"] * bool(metadata.markers)
    lost += [speakers.LAYOUT] * (not speakers.is_usual(metadata.speakers, channels))
    return Wrapper(tag, b"".join(block.data for block in metadata.blocks_of("MP3")), lost)


def _beyond_version_1(metadata: Metadata) -> Tags:
    """The old tag is kept as it is, so what it says needs no other place."""
    old = [tag for one in metadata.blocks_of("MP3") for tag in id3.read_version_1(one.data)]
    return tuple(tag for tag in metadata.tags if tag not in old)

"""The pages of an Ogg file, and the comments in its second packet."""

import base64
import struct
import zlib
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice
from typing import BinaryIO, NamedTuple

from spare_engine.files.containers import comments, speakers
from spare_engine.files.containers.header import (
    MAX_BYTES,
    MAX_ITEMS,
    TOO_LARGE,
    Header,
    little,
    read_at,
    size_of,
)
from spare_engine.files.metadata import Metadata

_HEAD = struct.Struct("<4sBBqIIIB")
_CONTINUED, _FIRST = 1, 2
_FULL = 255  # The most bytes in a segment, and the most segments in a page.
_MAX_PAGE = _HEAD.size + _FULL + _FULL**2
_PICTURE = "METADATA_BLOCK_PICTURE"
_REVERSED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


class _Page(NamedTuple):
    flags: int
    position: int
    sizes: bytes
    data: bytes


def read(file: BinaryIO) -> Header:
    tail = read_at(file, max(size_of(file) - _MAX_PAGE, 0), _MAX_PAGE)
    last = tail.rfind(b"OggS\0")
    chained = 0 <= last < len(tail) - 18 and tail[last + 14 : last + 18] != read_at(file, 14, 4)
    packets = _packets(_pages(file), 2)
    if packets and packets[0].startswith(b"\1vorbis"):
        start, mask = 7, speakers.usual(little(packets[0], 11, 1))
    elif packets and packets[0].startswith(b"OpusHead"):
        surround = little(packets[0], 18, 1) == 1
        start, mask = 8, speakers.usual(little(packets[0], 9, 1)) if surround else 0
    else:
        return Header(chained=chained)
    if len(packets) < 2:
        return Header("OGG", Metadata(speakers=mask, unread=(TOO_LARGE,)), chained=chained)
    tags, pictures = [], []
    for name, value in comments.read(packets[1][start:]):
        if name.upper() != _PICTURE:
            tags.append((name, value))
            continue
        with suppress(ValueError):
            pictures.append(comments.read_picture(base64.b64decode(value)))
    return Header("OGG", Metadata((), tuple(tags), tuple(pictures), (), mask), chained=chained)


def lost(metadata: Metadata, channels: int) -> list[str]:
    words = metadata.lost_in() + ["markers"] * bool(metadata.markers)
    usual = speakers.is_usual(metadata.speakers, channels)
    if channels == 6 and not (usual and metadata.speakers):
        words.append("all but the bass of channel 4, which Vorbis takes for the LFE of 5.1")
    return words + [speakers.LAYOUT] * (not usual)


def tagged(file: BinaryIO, metadata: Metadata) -> Iterator[bytes]:
    """The pages of the Vorbis stream in `file`, with `metadata` in the place of its comments."""
    pages = _pages(file)
    identity, _, setup = _packets(pages, 3)
    pictures = [base64.b64encode(comments.written_picture(one)) for one in metadata.pictures]
    tags = metadata.tags + tuple((_PICTURE, picture.decode()) for picture in pictures)
    comment = b"\3vorbis" + comments.written(tags) + b"\1"
    # The encoder's serial number is random. This one repeats, yet tells joined files apart.
    serial = zlib.crc32(comment, size_of(file) % 2**32) >> 1
    heads = chain(_paged(identity, _FIRST), _paged(comment, 0), _paged(setup, 0))
    for number, page in enumerate(chain(heads, pages)):
        head = _HEAD.pack(b"OggS", 0, page.flags, page.position, serial, number, 0, len(page.sizes))
        rest = page.sizes + page.data
        yield head[:22] + _checksum(head + rest) + head[26:] + rest


def _pages(file: BinaryIO) -> Iterator[_Page]:
    place = 0
    while len(head := read_at(file, place, _HEAD.size)) == _HEAD.size and head.startswith(b"OggS"):
        _, _, flags, position, *_, count = _HEAD.unpack(head)
        sizes = file.read(count)
        place += _HEAD.size + count + sum(sizes)
        yield _Page(flags, position, sizes, file.read(sum(sizes)))


def _packets(pages: Iterator[_Page], count: int) -> list[bytes]:
    """The first `count` packets, or fewer. No page past the end of the last is taken."""
    packets, packet = [], bytearray()
    for page in islice(pages, MAX_ITEMS):
        place = 0
        for size in page.sizes:
            packet += page.data[place : place + size]
            place += size
            if size < _FULL:
                packets.append(bytes(packet))
                packet.clear()
        if len(packets) >= count or len(packet) > MAX_BYTES:
            break
    return packets[:count]


def _paged(packet: bytes, flags: int) -> Iterator[_Page]:
    sizes = bytes([_FULL] * (len(packet) // _FULL) + [len(packet) % _FULL])
    for first in range(0, len(sizes), _FULL):
        position = 0 if first + _FULL >= len(sizes) else -1  # -1: no packet ends on this page.
        data = packet[first * _FULL : (first + _FULL) * _FULL]
        yield _Page(_CONTINUED if first else flags, position, sizes[first : first + _FULL], data)


def _checksum(page: bytes) -> bytes:
    """Ogg's CRC is zlib's with the bits in reverse, and without the inversions."""
    crc = zlib.crc32(page.translate(_REVERSED), 0xFFFFFFFF) ^ 0xFFFFFFFF
    return crc.to_bytes(4, "big").translate(_REVERSED)

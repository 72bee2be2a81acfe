"""The pages and packets of an Ogg file, and the comments in its second packet."""

import base64
import struct
import zlib
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, dropwhile, islice
from typing import BinaryIO, NamedTuple

from spare_engine.files.containers import speakers, vorbis_comments
from spare_engine.files.containers.header import (
    MAX_BYTES,
    MAX_ITEMS,
    Header,
    find,
    little,
    size_of,
)
from spare_engine.files.metadata import Metadata

_HEAD = struct.Struct("<4sBBqIIIB")
_CONTINUED, _FIRST, _LAST = 1, 2, 4
_CODECS = {b"\1vorbis": "vorbis", b"OpusHead": "opus", b"\x7fFLAC": "flac"}
_FULL = 255  # The most bytes in a segment, and the most segments in a page.
_PICTURE = "METADATA_BLOCK_PICTURE"
_REVERSED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


class Page(NamedTuple):
    flags: int
    position: int
    sizes: bytes
    data: bytes
    serial: int = 0
    number: int = 0
    start: int = 0
    skipped: int = 0  # The bytes before it that are no sound page.

    @property
    def first(self) -> bool:
        return bool(self.flags & _FIRST)

    @property
    def last(self) -> bool:
        return bool(self.flags & _LAST)

    @property
    def stop(self) -> int:
        return self.start + _HEAD.size + len(self.sizes) + len(self.data)


def codec_of(identity: bytes) -> str:
    """From a stream's first packet. Nothing if it is none of the three for sound."""
    return next((name for mark, name in _CODECS.items() if identity.startswith(mark)), "")


def is_sound(packet: bytes, codec: str) -> bool:
    if codec == "opus":
        return not packet.startswith((b"OpusHead", b"OpusTags"))
    return packet[0] == 0xFF if codec == "flac" else not packet[0] & 1


def read(file: BinaryIO) -> Header:
    heads = _heads(file, 2)
    codec = codec_of(heads[0]) if heads else ""
    if codec == "vorbis":
        start, mask = 7, speakers.usual(little(heads[0], 11, 1))
    elif codec == "opus":
        surround = little(heads[0], 18, 1) == 1
        start, mask = 8, speakers.usual(little(heads[0], 9, 1)) if surround else 0
    elif codec == "flac":
        start, mask = 4, speakers.usual((little(heads[0], 29, 1) >> 1 & 7) + 1)
    else:
        return Header()
    if len(heads) < 2:
        return Header("OGG", Metadata(speakers=mask, unread=("its damaged or oversized tags",)))
    tags, pictures = [], []
    for name, value in vorbis_comments.read(heads[1][start:]):
        if name.upper() != _PICTURE:
            tags.append((name, value))
            continue
        with suppress(ValueError):
            pictures.append(vorbis_comments.read_picture(base64.b64decode(value)))
    return Header("OGG", Metadata((), tuple(tags), tuple(pictures), (), mask))


def lost(metadata: Metadata, channels: int) -> list[str]:
    words = metadata.lost_in() + ["markers"] * bool(metadata.markers)
    usual = speakers.is_usual(metadata.speakers, channels)
    if channels == 6 and not (usual and metadata.speakers):
        words.append("all but the bass of channel 4, which Vorbis takes for the LFE of 5.1")
    return words + [speakers.LAYOUT] * (not usual)


def tagged(file: BinaryIO, metadata: Metadata) -> Iterator[bytes]:
    """The pages of the Vorbis stream in `file`, with `metadata` in the place of its comments."""
    identity, _, setup = _heads(file, 3)
    sound = dropwhile(lambda page: page.position == 0 and not page.last, pages(file))
    pictures = [base64.b64encode(vorbis_comments.written_picture(one)) for one in metadata.pictures]
    tags = metadata.tags + tuple((_PICTURE, picture.decode()) for picture in pictures)
    comment = b"\3vorbis" + vorbis_comments.written(tags) + b"\1"
    # The encoder's serial number is random. This one repeats, yet tells joined files apart.
    serial = zlib.crc32(comment, size_of(file) % 2**32) >> 1
    heads = chain(_paged(identity, _FIRST), _paged(comment, 0), _paged(setup, 0))
    for number, page in enumerate(chain(heads, sound)):
        head = _HEAD.pack(b"OggS", 0, page.flags, page.position, serial, number, 0, len(page.sizes))
        rest = page.sizes + page.data
        yield head[:22] + _checksum(head + rest) + head[26:] + rest


def pages(file: BinaryIO, start: int = 0, stop: int | None = None) -> Iterator[Page]:
    """Those that pass their checksum."""
    place, stop = start, size_of(file) if stop is None else stop
    while place + _HEAD.size <= stop:
        file.seek(place)
        head = file.read(_HEAD.size)
        if head.startswith(b"OggS\0") and len(head) == _HEAD.size:
            _, _, flags, position, serial, number, _, count = _HEAD.unpack(head)
            sizes = file.read(count)
            data = file.read(sum(sizes))
            if _checksum(head[:22] + bytes(4) + head[26:] + sizes + data) == head[22:26]:
                page = Page(flags, position, sizes, data, serial, number, place, place - start)
                place = start = page.stop
                yield page
                continue
        if (place := find(file, b"OggS\0", place + 1)) < 0:
            return


def packets(
    file: BinaryIO, start: int = 0, stop: int | None = None, serial: int | None = None
) -> Iterator[tuple[Page, list[bytes], bool]]:
    """Each page of one stream, the whole packets that end on it, and whether a loss precedes it."""
    packet: bytearray | None = bytearray()  # None while one goes by whose start is lost.
    expected, sounding = None, False
    for page in pages(file, start, stop):
        serial = page.serial if serial is None else serial
        if page.serial != serial:
            continue
        # A recorded broadcast goes from its headers straight to any page.
        skips = expected not in (None, page.number)
        broken = skips and (sounding or page.skipped > 0)
        if skips or not page.flags & _CONTINUED:
            packet = None if page.flags & _CONTINUED else bytearray()
        whole, place = [], 0
        for size in page.sizes:
            if packet is not None and len(packet) <= MAX_BYTES:
                packet += page.data[place : place + size]
            place += size
            if size < _FULL:
                whole += [] if packet is None or len(packet) > MAX_BYTES else [bytes(packet)]
                packet = bytearray()
        expected, sounding = page.number + 1, sounding or page.position > 0
        yield page, whole, broken


def _heads(file: BinaryIO, count: int) -> list[bytes]:
    """The first `count` packets, or those before the first loss."""
    heads: list[bytes] = []
    for _, whole, broken in islice(packets(file), MAX_ITEMS):
        if broken or len(heads := heads + whole) >= count:
            break
    return heads[:count]


def _paged(packet: bytes, flags: int) -> Iterator[Page]:
    sizes = bytes([_FULL] * (len(packet) // _FULL) + [len(packet) % _FULL])
    for first in range(0, len(sizes), _FULL):
        position = 0 if first + _FULL >= len(sizes) else -1  # -1: no packet ends on this page.
        data = packet[first * _FULL : (first + _FULL) * _FULL]
        yield Page(_CONTINUED if first else flags, position, sizes[first : first + _FULL], data)


def _checksum(page: bytes) -> bytes:
    """Ogg's CRC is zlib's with the bits in reverse, and without the inversions."""
    crc = zlib.crc32(page.translate(_REVERSED), 0xFFFFFFFF) ^ 0xFFFFFFFF
    return crc.to_bytes(4, "big").translate(_REVERSED)

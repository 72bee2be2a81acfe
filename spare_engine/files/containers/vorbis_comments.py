"""Vorbis comments and the pictures that go with them, in FLAC and Ogg files."""

import re
import struct

from spare_engine.files.containers.header import MAX_ITEMS, big, little, text, utf8
from spare_engine.files.metadata import Picture, Tags

_VENDOR = b"SPARE"


def read(data: bytes) -> Tags:
    tags, place = [], 4 + little(data)
    count, place = little(data, place), place + 4
    for _ in range(min(count, MAX_ITEMS)):
        if place >= len(data):
            break
        start, place = place + 4, place + 4 + little(data, place)
        name, equals, value = text(data[start:place]).partition("=")
        if equals:
            tags.append((name, value))
    return tuple(tags)


def written(tags: Tags) -> bytes:
    # A name may have only ASCII, and no equals sign.
    lines = [utf8(f"{re.sub('[^ -<>-}]', '_', name)}={value}") for name, value in tags]
    return (
        _sized(_VENDOR, "<")
        + struct.pack("<I", len(lines))
        + b"".join(_sized(line, "<") for line in lines)
    )


def read_picture(data: bytes) -> Picture:
    mime_end = 8 + big(data, 4)
    description_end = mime_end + 4 + big(data, mime_end)
    size = tuple(big(data, description_end + 4 * number) for number in range(4))
    image = data[description_end + 20 :][: big(data, description_end + 16)]
    description = text(data[mime_end + 4 : description_end])
    return Picture(text(data[8:mime_end]), image, big(data), description, size)


def written_picture(picture: Picture) -> bytes:
    texts = _sized(utf8(picture.mime), ">") + _sized(utf8(picture.description), ">")
    size = struct.pack(">4I", *picture.size)
    return struct.pack(">I", picture.role) + texts + size + _sized(picture.data, ">")


def _sized(data: bytes, order: str) -> bytes:
    return struct.pack(f"{order}I", len(data)) + data

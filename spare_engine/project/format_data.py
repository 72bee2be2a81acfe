"""An opened file's format and metadata in a project. What is read back is fit to export."""

import re
from itertools import pairwise
from typing import Any

from spare_engine.files.fields import Field
from spare_engine.files.format import Format
from spare_engine.files.metadata import Block, Marker, Metadata, Picture
from spare_engine.project.parts import PartList, StoredParts

_CHUNK_NAME = "[ -~]{4}"
_BLOCK_NAMES = {
    "WAV": _CHUNK_NAME,
    "AIFF": _CHUNK_NAME,
    "FLAC": "[1-9][0-9]?",
    "MP3": ".*",
    "ID3": ".*",
}
_WORD = 2**32 - 1  # The containers give these numbers four bytes.
_NAME_LETTERS = 100


def format_data(format: Format, parts: PartList) -> dict[str, Any]:
    metadata = format.metadata
    return {
        "container": format.container,
        "subtype": format.subtype,
        "bits": format.bits,
        "speakers": metadata.speakers,
        "tags": [[name, value] for name, value in metadata.tags],
        "markers": markers_data(metadata.markers),
        "pictures": [
            {
                "mime": picture.mime,
                "role": picture.role,
                "description": picture.description,
                "size": list(picture.size),
                "data": parts.add(picture.data),
            }
            for picture in metadata.pictures
        ],
        "blocks": [
            {
                "family": block.family,
                "name": block.name,
                "words": block.words,
                "data": parts.add(block.data),
            }
            for block in metadata.blocks
        ],
        "unread": list(metadata.unread),
    } | ({"gaps": [[gap.start, gap.stop] for gap in format.gaps]} if format.gaps else {})


def format_from(field: Field, rate: int, channels: int, parts: StoredParts) -> Format:
    tags = [one.exactly(2) for one in field["tags"].each()]
    metadata = Metadata(
        blocks=tuple(_block(one, parts) for one in field["blocks"].each()),
        tags=tuple((name.text(), value.text()) for name, value in tags),
        pictures=tuple(_picture(one, parts) for one in field["pictures"].each()),
        markers=markers_from(field["markers"]),
        speakers=field["speakers"].integer(0, _WORD),
        unread=tuple(one.text() for one in field["unread"].each()),
    )
    subtype, container = (field[key].text(_NAME_LETTERS) for key in ("subtype", "container"))
    gaps = tuple(map(_gap, field["gaps"].each())) if field["gaps"] else ()
    ordered = all(one.stop <= other.start for one, other in pairwise(gaps))
    field["gaps"].require(ordered, "is not in order")
    return Format(rate, channels, subtype, container, field["bits"].integer(0, 64), metadata, gaps)


def _gap(field: Field) -> range:
    start, stop = field.exactly(2)
    return range(start.integer(), stop.integer(start.integer() + 1))


def markers_data(markers: tuple[Marker, ...]) -> list[Any]:
    return [[one.frame, one.name, *[True] * one.left_out] for one in markers]


def markers_from(field: Field) -> tuple[Marker, ...]:
    return tuple(
        Marker(frame.integer(0, _WORD), name.text(), any(one.switch() for one in rest))
        for frame, name, *rest in (one.each(2, 3) for one in field.each())
    )


def _block(field: Field, parts: StoredParts) -> Block:
    family, name = field["family"].choice(_BLOCK_NAMES), field["name"].text(_NAME_LETTERS)
    field["name"].require(re.fullmatch(_BLOCK_NAMES[family], name), f"is no name in {family}")
    return Block(family, name, parts.data(field["data"]), field["words"].text())


def _picture(field: Field, parts: StoredParts) -> Picture:
    return Picture(
        mime=field["mime"].text(),
        data=parts.data(field["data"]),
        role=field["role"].integer(0, _WORD),
        description=field["description"].text(),
        size=tuple(one.integer(0, _WORD) for one in field["size"].exactly(4)),
    )

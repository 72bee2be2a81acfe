"""The project file: a head, the parts one after another, and an index in JSON."""

import json
import os
import struct
import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from spare_engine.errors import FileError
from spare_engine.files.atomic import drafting, flush_to_disk
from spare_engine.files.fields import Field, damaged, past_limit
from spare_engine.files.paths import link_fault
from spare_engine.monitor import Monitor
from spare_engine.project.parts import Part, PartLocation, bytes_of

SUFFIX = ".spare"
VERSION = 3
_MAGIC = b"SPAREPRJ"
_HEAD = struct.Struct("<8sIQII")  # Magic, version, and the index's start, size and checksum.
_MAX_INDEX_BYTES = 8 << 20


class NewerProject(FileError):
    """It is not damaged, so it must be left for the release that can read it."""


class Container(NamedTuple):
    version: int
    contents: Field  # The index.
    parts: list[PartLocation]


def is_project(path: Path) -> bool:
    return path.suffix.lower() == SUFFIX


def write_container(
    path: Path,
    index: Mapping[str, Any],
    parts: Sequence[Part],
    monitor: Monitor,
    *,
    overwrite: bool = True,
) -> Path:
    """`path` changes only once all is written. Return the name that the file got."""
    total, table = max(sum(map(len, parts)), 1), []
    _encoded(index)  # If it is too large, say so before hours of audio are copied.
    with drafting(path, overwrite=overwrite) as draft:
        with draft.path.open("wb") as file:
            file.write(bytes(_HEAD.size))
            for part in parts:
                checksum = 0
                for block in bytes_of(part):
                    file.write(block)
                    checksum = zlib.crc32(block, checksum)
                    monitor.report(file.tell() / total)
                table.append([len(part), checksum])
            data, start = _encoded({**index, "parts": table}), file.tell()
            file.write(data)
            file.seek(0)
            file.write(_HEAD.pack(_MAGIC, VERSION, start, len(data), zlib.crc32(data)))
            file.flush()
            flush_to_disk(file.fileno())  # It can take long, and Cancel must count after it.
        monitor.check()
    return draft.target


def read_container(path: Path) -> Container:
    """Its parts fill the file exactly, so none overlaps another."""
    if fault := link_fault(path):
        raise FileError(f"It {fault}")
    if not path.is_file():
        raise FileError("There is no such file. Check its name and its folder.")
    with path.open("rb") as file:
        head, end = file.read(_HEAD.size), file.seek(0, os.SEEK_END)
    if not head.startswith(_MAGIC):
        raise FileError("It is not a project. Choose one that SPARE saved.")
    _, version, start, size, checksum = _HEAD.unpack(head.ljust(_HEAD.size, b"\0"))
    if version > VERSION:
        raise NewerProject(f"Its version is newer than {VERSION}. Update SPARE to open it.")
    if not version or start < _HEAD.size or start + size != end:
        raise damaged("it is cut off, or not as long as it says")
    if size > _MAX_INDEX_BYTES:
        raise damaged(f"its index is past the limit of {_MAX_INDEX_BYTES >> 20} MB")
    data = b"".join(PartLocation(path, start, size, checksum).blocks(_MAX_INDEX_BYTES))
    try:
        index = Field(json.loads(data.decode()))
    except (RecursionError, ValueError) as error:
        raise damaged("its index is not JSON") from error
    stretches, place = [], _HEAD.size
    for entry in index["parts"].each():
        size, checksum = (number.integer() for number in entry.exactly(2))
        stretches.append(PartLocation(path, place, size, checksum))
        place += size
    index["parts"].require(place == start, "do not add up to the file's length")
    return Container(version, index, stretches)


def _encoded(index: Mapping[str, Any]) -> bytes:
    data = json.dumps(index, separators=(",", ":")).encode()
    if len(data) > _MAX_INDEX_BYTES:
        raise past_limit(f"{_MAX_INDEX_BYTES >> 20} MB of names, settings and tags")
    return data

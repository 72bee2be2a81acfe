"""Metadata with other markers, or for a part of the recording."""

import struct
from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter

from spare_engine.files.containers import aiff, id3, wav
from spare_engine.files.containers.chunks import split
from spare_engine.files.containers.header import little
from spare_engine.files.metadata import Block, Marker, Metadata

_TIME_REFERENCE = 338  # Its place in `bext`.
# These point at samples or at times, in ways that are not moved with a cut.
_PLACED = {
    *(("WAV", name) for name in ("smpl", "plst", "iXML", "acid", "cart")),
    *(("AIFF", name) for name in ("INST", "COMT")),
    ("FLAC", "5"),
}


def remarked(metadata: Metadata, markers: Sequence[Marker]) -> Metadata:
    """A marker that was only moved or renamed keeps its number, and so its region or its loop."""
    return metadata if tuple(markers) == metadata.markers else _marked(metadata, tuple(markers))


def _marked(metadata: Metadata, markers: tuple[Marker, ...]) -> Metadata:
    cues, marks = (_data(metadata, *key) for key in (("WAV", "cue "), ("AIFF", "MARK")))
    old = wav.cue_numbers(cues) or aiff.mark_numbers(marks)
    numbers = _numbers(dict(zip(old, metadata.markers, strict=False)), markers)
    lists = [one for one in metadata.blocks if _is_list(one)]
    notes = [note for one in lists for note in split(one.data[4:]) if note[0] != "labl"]
    notes = [note for note in notes if little(note[1]) in numbers]
    words = {"LIST": "regions and notes" * bool(notes)}
    fresh = [("WAV", *chunk) for chunk in wav.cue_chunks(markers, numbers, notes)]
    fresh += [("AIFF", *chunk) for chunk in aiff.mark_chunks(markers, numbers)]
    kept = (one for one in metadata.blocks if one.name not in ("cue ", "MARK") and one not in lists)
    added = (Block(family, name, data, words.get(name, "")) for family, name, data in fresh)
    return replace(metadata, blocks=(*kept, *added), markers=markers)


def cut(metadata: Metadata, span: range) -> Metadata:
    """For a file that holds only these frames. Its markers and its time code move with them."""
    shifted = tuple(replace(one, frame=one.frame - span.start) for one in metadata.markers)
    placed = [one for one in metadata.blocks if (one.family, one.name) in _PLACED and one.words]
    blocks = tuple(_later(one, span.start) for one in metadata.blocks if one not in placed)
    timed = any(id3.untimed(one.data) != one.data for one in metadata.blocks_of("ID3"))
    unread = (*metadata.unread, *(one.words for one in placed), *["ID3's times"] * timed)
    inside = tuple(one for one in shifted if 0 <= one.frame <= len(span))
    return _marked(replace(metadata, blocks=blocks, unread=unread, markers=shifted), inside)


def _data(metadata: Metadata, family: str, name: str) -> bytes:
    return next((one.data for one in metadata.blocks_of(family) if one.name == name), b"")


def _is_list(block: Block) -> bool:
    return block.family == "WAV" and block.name.upper() == "LIST" and block.data[:4] == b"adtl"


def _numbers(old: dict[int, Marker], markers: Sequence[Marker]) -> list[int]:
    numbers: dict[int, int] = {}
    free = dict(old)
    for key in (attrgetter("frame", "name"), attrgetter("frame"), attrgetter("name")):
        known = {key(marker): number for number, marker in free.items()}
        for index, marker in enumerate(markers):
            if index not in numbers and key(marker) != "" and key(marker) in known:
                numbers[index] = known.pop(key(marker))
                del free[numbers[index]]
    unused = (number for number in range(1, len(old) + len(markers) + 1) if number not in old)
    return [numbers[index] if index in numbers else next(unused) for index in range(len(markers))]


def _later(block: Block, frames: int) -> Block:
    if block.family == "ID3":
        return id3.read(id3.untimed(block.data)).blocks[0]
    if (block.family, block.name) != ("WAV", "bext") or len(block.data) < _TIME_REFERENCE + 8:
        return block
    data = bytearray(block.data)
    struct.pack_into(
        "<Q", data, _TIME_REFERENCE, (little(block.data, _TIME_REFERENCE, 8) + frames) % 2**64
    )
    return replace(block, data=bytes(data))

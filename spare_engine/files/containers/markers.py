"""Metadata with other markers, for a part of the recording, or for another rate."""

import re
import struct
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import count
from operator import attrgetter

from spare_engine.files.containers import aiff, id3, wav
from spare_engine.files.containers.chunks import split
from spare_engine.files.containers.header import little
from spare_engine.files.metadata import Block, Marker, Metadata

_TIME_REFERENCE = 338  # Its place in `bext`.
# These say nothing of times, or are moved with a cut. Any other may point at samples, as loops,
# iXML, axml, XMP, cue sheets and editors' own chunks do.
_SURVIVE_A_CUT = {
    *(("WAV", name) for name in ("bext", "DISP", "CSET", "inst")),
    *(("AIFF", name) for name in ("CHAN", "AESD")),
    ("ID3", "ID3"),
}
_TIMED_FRAMES = ("CHAP", "CTOC", "ETCO", "SYLT", "SYTC", "POSS", "TLEN", "ETC", "SLT", "STC", "TLE")
_TIMED_TAG = re.compile(
    r"CHAPTER\d|CUESHEET$|LOOP_?(START|END|LENGTH)$|TIME_?(CODE|REFERENCE)$", re.IGNORECASE
)
_COUNTING_TAG = re.compile(r"LOOP_?(START|END|LENGTH)$|TIME_?REFERENCE$", re.IGNORECASE)
_LAST_FRAME = 2**32 - 1

_Note = tuple[str, bytes]  # A chunk of the list of notes, which begins with its marker's number.


def remarked(metadata: Metadata, markers: Sequence[Marker]) -> Metadata:
    """A marker that was only moved or renamed keeps its number, and so its region or its loop."""
    if tuple(markers) == metadata.markers:
        return metadata
    numbers = _numbers(dict(zip(_own_numbers(metadata), metadata.markers, strict=False)), markers)
    return _marked(metadata, markers, numbers, _notes(metadata))


def cut(metadata: Metadata, span: range) -> Metadata:
    """For a file that holds only these frames. Its markers and its time code move with them.

    A region keeps the part of it that lies inside.
    """
    notes = _notes(metadata)
    lengths = {little(data): little(data, 4) for name, data in notes if name == "ltxt"}
    markers, numbers, inside = [], [], {}
    for number, marker in zip(_own_numbers(metadata) or count(1), metadata.markers, strict=False):
        length = lengths.get(number, 0)
        start, stop = max(marker.frame, span.start), min(marker.frame + length, span.stop)
        if start < stop or (start == stop and not length):
            markers.append(replace(marker, frame=start - span.start))
            numbers.append(number)
            inside[number] = stop - start
    notes = [
        (name, data[:4] + struct.pack("<I", inside[little(data)]) + data[8:])
        if name == "ltxt" and little(data) in inside
        else (name, data)
        for name, data in notes
    ]
    metadata = id3.without(metadata, _TIMED_TAG, _TIMED_FRAMES, "chapters and other times in tags")
    return _marked(_moved(metadata, lambda frame: frame + span.start), markers, numbers, notes)


def resampled(metadata: Metadata, ratio: float) -> Metadata:
    """For a file with `ratio` times as many frames. What counts in seconds stays as it is."""

    def scaled(frame: int) -> int:
        return min(round(frame * ratio), _LAST_FRAME)

    notes = [
        (name, data[:4] + struct.pack("<I", scaled(little(data, 4))) + data[8:])
        if name == "ltxt"
        else (name, data)
        for name, data in _notes(metadata)
    ]
    markers = [replace(one, frame=scaled(one.frame)) for one in metadata.markers]
    numbers = _own_numbers(metadata) or range(1, len(markers) + 1)
    metadata = id3.without(metadata, _COUNTING_TAG, (), "places in tags that count samples")
    return _marked(_moved(metadata, lambda frame: round(frame * ratio)), markers, numbers, notes)


def _moved(metadata: Metadata, time_code: Callable[[int], int]) -> Metadata:
    blocks = tuple(_with_time_code(one, time_code) for one in metadata.blocks if _survives(one))
    unread = (*metadata.unread, *(one.words for one in metadata.blocks if not _survives(one)))
    return replace(metadata, blocks=blocks, unread=unread)


def _survives(block: Block) -> bool:
    return not block.words or (block.family, block.name) in _SURVIVE_A_CUT or _is_list(block)


def _own_numbers(metadata: Metadata) -> list[int]:
    cues, marks = (_data(metadata, *key) for key in (("WAV", "cue "), ("AIFF", "MARK")))
    return wav.cue_numbers(cues) or aiff.mark_numbers(marks)


def _notes(metadata: Metadata) -> list[_Note]:
    lists = filter(_is_list, metadata.blocks)
    return [note for one in lists for note in split(one.data[4:]) if note[0] != "labl"]


def _marked(
    metadata: Metadata, markers: Sequence[Marker], numbers: Sequence[int], notes: list[_Note]
) -> Metadata:
    known = set(numbers)
    notes = [note for note in notes if little(note[1]) in known]
    words = {"LIST": "regions and notes" * bool(notes)}
    fresh = [("WAV", *chunk) for chunk in wav.cue_chunks(markers, numbers, notes)]
    fresh += [("AIFF", *chunk) for chunk in aiff.mark_chunks(markers, numbers)]
    kept = (one for one in metadata.blocks if not (one.name in ("cue ", "MARK") or _is_list(one)))
    added = (Block(family, name, data, words.get(name, "")) for family, name, data in fresh)
    return replace(metadata, blocks=(*kept, *added), markers=tuple(markers))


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


def _with_time_code(block: Block, time_code: Callable[[int], int]) -> Block:
    if (block.family, block.name) != ("WAV", "bext") or len(block.data) < _TIME_REFERENCE + 8:
        return block
    data = bytearray(block.data)
    struct.pack_into(
        "<Q", data, _TIME_REFERENCE, time_code(little(block.data, _TIME_REFERENCE, 8)) % 2**64
    )
    return replace(block, data=bytes(data))

"""AIFF and AIFF-C."""

import struct
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from typing import BinaryIO

from spare_engine.errors import FileError
from spare_engine.files.containers import core_audio, id3
from spare_engine.files.containers.chunks import packed, read_chunks
from spare_engine.files.containers.header import Header, RawAudio, big, read_at, text, utf8
from spare_engine.files.containers.pcm import PcmFormat, Wrapper
from spare_engine.files.containers.speakers import LAYOUT, from_names
from spare_engine.files.metadata import Block, Marker, Metadata, Tags, joined, merged

_VERSION = bytes.fromhex("a2805140")  # The only one that AIFF-C has had.
_MAX_MARKERS = 32767
_CODES = {"FLOAT": b"fl32", "DOUBLE": b"fl64"}
_INTEGERS = {b"NONE": "BIG", b"twos": "BIG", b"sowt": "LITTLE"}
_TEXTS = {"NAME": "TITLE", "AUTH": "ARTIST", "(c) ": "COPYRIGHT", "ANNO": "COMMENT"}
_WORDS = {"INST": "loops and sampler settings", "COMT": "AIFF comments", "MARK": ""}
_STRUCTURE = ("FVER", "COMM", "SSND", "wave", "ID3 ", "id3 ")
_BY_MASK = 1 << 16


def read(file: BinaryIO) -> Header:
    container = "AIFC" if read_at(file, 8, 4) == b"AIFC" else "AIFF"
    contents = read_chunks(file, "big", "SSND", None)
    speakers = from_names(core_audio.channel_names(contents.first("CHAN")))
    words = _WORDS | dict.fromkeys(_TEXTS, "") | {"CHAN": "" if speakers else LAYOUT}
    blocks = [
        Block("AIFF", name, data, words.get(name, f"the {name.strip()} chunk"))
        for name, data in contents.chunks
        if name not in _STRUCTURE
    ]
    tags = [(_TEXTS[one.name], text(one.data, "mac_roman")) for one in blocks if one.name in _TEXTS]
    tag = contents.first("ID3 ") or contents.first("id3 ")
    inner = id3.read(tag) if tag else Metadata()
    metadata = Metadata(
        (*blocks, *inner.blocks),
        merged(inner.tags, tuple(one for one in tags if one[1])),
        inner.pictures,
        tuple(marker for _, marker in _markers(contents.first("MARK"))),
        speakers if big(contents.first("COMM"), 0, 2) > 2 else 0,
        (*contents.unread, *inner.unread),
    )
    common = contents.first("COMM")
    endian = _INTEGERS.get(common[18:22] if container == "AIFC" else b"NONE")
    bits, raw = big(common, 6, 2) if endian else 0, None
    if contents.unfinished and endian and 8 < bits <= 32:
        start = contents.audio_start + 8 + big(read_at(file, contents.audio_start, 4))
        rate = big(common, 10, 8) >> max(16383 + 63 - big(common, 8, 2), 0)
        raw = RawAudio(start, rate, big(common, 0, 2), f"PCM_{(bits + 7) // 8 * 8}", endian)
    return Header(container, metadata, bits, contents.cut_off, contents.unfinished, raw)


def wrapper(shape: PcmFormat, metadata: Metadata, *, native: bool, aifc: bool) -> Wrapper:
    """AIFF-C if `aifc`, or if the samples are floats. `native` metadata came from an AIFF."""
    lost = metadata.lost_in("AIFF", "ID3")
    if native:
        chunks = [(block.name, block.data) for block in metadata.blocks_of("AIFF")]
    else:
        texts = joined(metadata.tags)
        chunks = [(name, utf8(texts[key])) for name, key in _TEXTS.items() if key in texts]
        chunks += mark_chunks(metadata.markers)
        lost += [f"markers past the first {_MAX_MARKERS}"] * (len(metadata.markers) > _MAX_MARKERS)
        if metadata.speakers:
            chunks.append(("CHAN", struct.pack(">III", _BY_MASK, metadata.speakers, 0)))
    tag, lost_frames = id3.written(metadata, () if native else metadata.tags)
    power = shape.rate.bit_length() - 1
    rate = struct.pack(">HQ", 16383 + power, shape.rate << 63 - power)  # An 80-bit float.
    common = struct.pack(">HIH", shape.channels, shape.frames % 2**32, shape.bits) + rate
    if aifc or not shape.integer:
        common += _CODES.get(shape.subtype, b"NONE") + b"\0\0"
        before = b"AIFC" + packed([("FVER", _VERSION), ("COMM", common), *chunks], "big")
    else:
        before = b"AIFF" + packed([("COMM", common), *chunks], "big")
    after = bytes(shape.size % 2) + packed([("ID3 ", tag)] if tag else [], "big")
    size = len(before) + 16 + shape.size + len(after)
    if size >= 2**32:
        raise FileError("AIFF holds at most 4 GiB. Write a WAV or FLAC file.")
    before = struct.pack(">4sI", b"FORM", size) + before
    before += struct.pack(">4sIII", b"SSND", 8 + shape.size, 0, 0)
    return Wrapper(before, after, lost + lost_frames)


def with_text(block: Block, tags: Tags) -> Block:
    """A chunk of text, with the value that the `tags` have for it, if any."""
    value = joined(tags).get(_TEXTS.get(block.name, "")) if block.family == "AIFF" else None
    return block if value is None else replace(block, data=utf8(value))


def mark_numbers(data: bytes) -> list[int]:
    return [number for number, _ in _markers(data)]


def _markers(data: bytes) -> list[tuple[int, Marker]]:
    markers, place = [], 2
    for _ in range(big(data, 0, 2)):
        if place + 7 > len(data):
            break
        size = data[place + 6]
        name = text(data[place + 7 : place + 7 + size], "mac_roman")
        markers.append((big(data, place, 2), Marker(big(data, place + 2), name)))
        place += 7 + (size | 1)
    return markers


def mark_chunks(markers: Sequence[Marker], numbers: Sequence[int] = ()) -> list[tuple[str, bytes]]:
    markers = markers[:_MAX_MARKERS]
    parts = [struct.pack(">H", len(markers))]
    for number, marker in zip(numbers or count(1), markers, strict=False):
        name = utf8(utf8(marker.name)[:255].decode(errors="ignore"))
        parts += [
            struct.pack(">HIB", number % 2**16, marker.frame, len(name)),
            name.ljust(len(name) | 1, b"\0"),
        ]
    return [("MARK", b"".join(parts))] if markers else []

"""WAV, Broadcast WAV and RF64."""

import re
import struct
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from typing import BinaryIO

from spare_engine.files.containers import id3
from spare_engine.files.containers.chunks import packed, read_chunks, split
from spare_engine.files.containers.header import (
    MAX_ITEMS,
    Header,
    RawAudio,
    little,
    read_at,
    text,
    utf8,
)
from spare_engine.files.containers.pcm import PcmFormat, Wrapper
from spare_engine.files.metadata import Block, Marker, Metadata, Tags, joined, merged
from spare_engine.version import __version__

_INTEGER, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_GUID = bytes.fromhex("000000001000800000aa00389b71")  # What follows the code of the encoding.
_FULL = 0xFFFFFFFF
_HISTORY = 602  # Its place in `bext`.
_RAW = {
    (_INTEGER, 1): "PCM_U8",
    (_INTEGER, 2): "PCM_16",
    (_INTEGER, 3): "PCM_24",
    (_INTEGER, 4): "PCM_32",
    (_FLOAT, 4): "FLOAT",
    (_FLOAT, 8): "DOUBLE",
    (6, 1): "ALAW",
    (7, 1): "ULAW",
}
_INFO = {
    "TITLE": "INAM",
    "ARTIST": "IART",
    "ALBUM": "IPRD",
    "DATE": "ICRD",
    "GENRE": "IGNR",
    "COMMENT": "ICMT",
    "COPYRIGHT": "ICOP",
    "TRACKNUMBER": "ITRK",
    "ENGINEER": "IENG",
    "KEYWORDS": "IKEY",
    "SUBJECT": "ISBJ",
    "SOURCE": "ISRC",
    "ENCODER": "ISFT",
}
_TAG_NAMES = {code: name for name, code in _INFO.items()} | {"IPRT": "TRACKNUMBER"}
_WORDS = {
    "bext": "the Broadcast WAV description and time code (bext)",
    "iXML": "iXML",
    "smpl": "loops and sampler settings",
    "cue ": "",
}


def read(file: BinaryIO) -> Header:
    head = read_at(file, 0, 36)
    large = not head.startswith(b"RIFF")
    stated = little(head, 28, 8) if large and head[12:16] == b"ds64" else None
    contents = read_chunks(file, "little", "data", stated)
    form = contents.first("fmt ")
    code, channels, bits, speakers = little(form, 0, 2), little(form, 2, 2), little(form, 14, 2), 0
    unread = contents.unread
    if code == _EXTENSIBLE:
        code, bits, speakers = little(form, 24, 2), little(form, 18, 2) or bits, little(form, 20)
        unread += ["the mark of Ambisonic B-format"] * (form[26:40] != _GUID)
    blocks, tags = [], list[tuple[str, str]]()
    labels: dict[int, str] = {}
    for name, data in contents.chunks:
        words = _WORDS.get(name, f"the {name.strip()} chunk")
        if name.upper() == "LIST" and data.startswith(b"INFO") and len(tags) < MAX_ITEMS:
            tags += [(_TAG_NAMES.get(key, key), text(value)) for key, value in split(data[4:])]
            words = ""
        elif name.upper() == "LIST" and data.startswith(b"adtl") and len(labels) < MAX_ITEMS:
            notes = list(split(data[4:]))
            labels |= {little(note): text(note[4:]) for key, note in notes if key == "labl"}
            words = "regions and notes" if any(key != "labl" for key, _ in notes) else ""
        if name not in ("fmt ", "fact", "ds64", "data", "id3 ", "ID3 "):
            blocks.append(Block("WAV", name, data, words))
    tag = contents.first("id3 ") or contents.first("ID3 ")
    inner = id3.read(tag) if tag else Metadata()
    metadata = Metadata(
        (*blocks, *inner.blocks),
        merged(inner.tags, tuple(one for one in tags if one[1])),
        inner.pictures,
        _markers(contents.first("cue "), labels),
        speakers,
        (*unread, *inner.unread),
    )
    subtype = _RAW.get((code, little(form, 12, 2) // max(channels, 1)))
    raw = None
    if contents.unfinished and subtype:
        raw = RawAudio(contents.audio_start, little(form, 4), channels, subtype, "LITTLE")
    bits = bits if code == _INTEGER else 0
    container = "RF64" if large else "WAV"
    return Header(container, metadata, bits, contents.cut_off, contents.unfinished, raw)


def wrapper(shape: PcmFormat, metadata: Metadata, *, native: bool, large: bool) -> Wrapper:
    """RF64 if `large`, or if WAV's sizes would overflow. `native` metadata came from a WAV."""
    chunks = [("fmt ", _format(shape, metadata.speakers))]
    if not shape.integer:
        chunks.append(("fact", struct.pack("<I", min(shape.frames, _FULL))))
    tags: Tags = ()
    if native:
        chunks += [(block.name, _recoded(block, shape)) for block in metadata.blocks_of("WAV")]
    else:
        chunks += _info(metadata.tags) + cue_chunks(metadata.markers)
        # Players that know ID3 in a WAV file ignore INFO beside it, so it has all tags or none.
        unusual = joined(metadata.tags).keys() - _INFO.keys()
        if unusual or metadata.pictures or metadata.blocks_of("ID3"):
            tags = metadata.tags
    tag, lost = id3.written(metadata, tags)
    before = packed(chunks, "little")
    after = bytes(shape.size % 2) + packed([("id3 ", tag)] if tag else [], "little")
    size = 4 + len(before) + 8 + shape.size + len(after)
    if large or size >= _FULL:
        sizes = struct.pack("<QQQI", size + 36, shape.size, shape.frames, 0)
        start = struct.pack("<4sI4s", b"RF64", _FULL, b"WAVE") + packed([("ds64", sizes)], "little")
        data = struct.pack("<4sI", b"data", _FULL)
    else:
        start = struct.pack("<4sI4s", b"RIFF", size, b"WAVE")
        data = struct.pack("<4sI", b"data", shape.size)
    return Wrapper(start + before + data, after, metadata.lost_in("WAV", "ID3") + lost)


def _recoded(block: Block, shape: PcmFormat) -> bytes:
    """The chunk, with what it says of the coding brought up to date."""
    if block.name == "iXML":
        return re.sub(rb"(?<=<AUDIO_BIT_DEPTH>)\d+", b"%d" % shape.bits, block.data)
    return _with_history(block.data, shape) if block.name == "bext" else block.data


def _with_history(bext: bytes, shape: PcmFormat) -> bytes:
    """With one more line in its coding history, in the form of EBU R 98."""
    history = bext[_HISTORY:].partition(b"\0")[0]
    history += b"\r\n" * bool(history and not history.endswith(b"\n"))
    mode = {1: "mono", 2: "stereo"}.get(shape.channels, "multitrack")
    line = f"A=PCM,F={shape.rate},W={shape.bits},M={mode},T=SPARE {__version__}\r\n"
    whole = bext[:_HISTORY].ljust(_HISTORY, b"\0") + history + line.encode()
    return whole + bytes(len(whole) % 2)  # Some recorders read no chunk of an odd size.


def _format(shape: PcmFormat, speakers: int) -> bytes:
    code, step = _INTEGER if shape.integer else _FLOAT, shape.frame_bytes
    common = struct.pack("<HIIHH", shape.channels, shape.rate, shape.rate * step, step, shape.bits)
    if speakers or shape.channels > 2:
        more = struct.pack("<HHIH", 22, shape.bits, speakers, code) + _GUID
        return struct.pack("<H", _EXTENSIBLE) + common + more
    return struct.pack("<H", code) + common + (b"" if shape.integer else b"\0\0")


def cue_numbers(cues: bytes) -> list[int]:
    return [little(cues, at) for at in _cue_places(cues)]


def _cue_places(cues: bytes) -> range:
    return range(4, len(cues) - 23, 24)[: min(little(cues), MAX_ITEMS)]


def _markers(cues: bytes, labels: dict[int, str]) -> tuple[Marker, ...]:
    places = _cue_places(cues)
    return tuple(Marker(little(cues, at + 20), labels.get(little(cues, at), "")) for at in places)


def with_info(block: Block, tags: Tags) -> Block:
    """A list of INFO, with these `tags` in place of its own of those names. Empty ones go."""
    if block.family != "WAV" or block.name.upper() != "LIST" or block.data[:4] != b"INFO":
        return block
    new = joined(tags)
    items = [(key, data) for key, data in split(block.data[4:]) if _TAG_NAMES.get(key) not in new]
    items += [(_INFO[key], utf8(new[key]) + b"\0") for key in _INFO if new.get(key)]
    return replace(block, data=b"INFO" + packed(items, "little"))


def _info(tags: Tags) -> list[tuple[str, bytes]]:
    items = [
        (_INFO[key], utf8(value) + b"\0") for key, value in joined(tags).items() if key in _INFO
    ]
    return [("LIST", b"INFO" + packed(items, "little"))] if items else []


def cue_chunks(
    markers: Sequence[Marker], numbers: Sequence[int] = (), notes: Sequence[tuple[str, bytes]] = ()
) -> list[tuple[str, bytes]]:
    cues, labels = [struct.pack("<I", len(markers))], []
    for number, marker in zip(numbers or count(1), markers, strict=False):
        cues.append(struct.pack("<II4sIII", number, marker.frame, b"data", 0, 0, marker.frame))
        labels.append(("labl", struct.pack("<I", number) + utf8(marker.name) + b"\0"))
    chunks = [("cue ", b"".join(cues)), ("LIST", b"adtl" + packed([*labels, *notes], "little"))]
    return chunks if markers else []

"""The chunks of which WAV and AIFF files are made."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import BinaryIO, Literal

from spare_engine.files.containers.header import (
    MAX_BYTES,
    MAX_ITEMS,
    TOO_LARGE,
    read_at,
    size_of,
)

Order = Literal["little", "big"]

_NAME = re.compile(rb"[A-Za-z0-9_(][ -~]{3}")
_UNKNOWN_SIZE = 0x7F000000  # Programs that write to a pipe put a size from here up in the header.
_STRAY_BYTES = 1024  # Fewer than this after the audio are taken for litter, and not for more audio.
_FILLER = {"JUNK", "junk", "JUNQ", "PAD ", "FLLR", "filr", "elm1", "elmo", "free", "Fake"}
# These describe the samples as they were, and would mislead a program about the new ones. Nobody
# misses the first, which holds each channel's peak.
_STALE = {"PEAK": "", "MD5 ": "the audio's checksum"} | dict.fromkeys(
    ("levl", "LGWV", "ovwf", "DGDA"), "an editor's cached waveform"
)


@dataclass(frozen=True)
class ChunkTable:
    """A file's chunks, less filler, and the place of the one that has the audio."""

    chunks: list[tuple[str, bytes]]
    unread: list[str]
    audio_start: int
    cut_off: bool  # The audio chunk is shorter than it says,
    unfinished: bool  # or it runs to the end of the file under a size that was never filled in.

    def first(self, name: str) -> bytes:
        return next((data for found, data in self.chunks if found == name), b"")


def read_chunks(file: BinaryIO, order: Order, audio: str, audio_size: int | None) -> ChunkTable:
    """`audio` names the audio chunk. An `audio_size` overrides the size that it states."""
    chunks: list[tuple[str, bytes]] = []
    unread: list[str] = []
    place, end, room = 12, size_of(file), MAX_BYTES
    audio_start, cut_off, unfinished = 0, False, False
    for _ in range(MAX_ITEMS):
        head = read_at(file, place, 8)
        if len(head) < 8 or not _NAME.match(head) or head.startswith((b"TAG", b"APET", b"RIFF")):
            break
        name, size, start = head[:4].decode(), int.from_bytes(head[4:], order), place + 8
        if name == audio and not audio_start:
            audio_start, size = start, size if audio_size is None else audio_size
            if start + size > end:
                unfinished = size >= _UNKNOWN_SIZE and (audio_size is None or size >= 1 << 62)
                cut_off = not unfinished
            elif unfinished := _audio_follows(file, order, start + size, empty=size <= 8):
                break
        elif name in _FILLER:
            pass
        elif name in _STALE:
            unread += filter(None, [_STALE[name]])
        elif start + size > end:
            unread.append(f"the damaged {name.strip()} chunk")
        elif size > room:
            unread.append(TOO_LARGE)
        else:
            chunks.append((name, read_at(file, start, size)))
            room -= size
        place = start + size
        # Some programs leave out the byte that pads a chunk to an even length.
        if size % 2 and not _is_chunk(file, order, place):
            place += 1
    return ChunkTable(chunks, unread, audio_start, cut_off, unfinished)


def _is_chunk(file: BinaryIO, order: Order, place: int) -> bool:
    head = read_at(file, place, 8)
    fits = place + 8 + int.from_bytes(head[4:], order) <= size_of(file)
    return bool(_NAME.match(head)) and fits


def _audio_follows(file: BinaryIO, order: Order, place: int, *, empty: bool) -> bool:
    """Whether a recorder wrote on past `place`, and lost power before it could mend the header."""
    after = read_at(file, place, 1 << 16)
    if _is_chunk(file, order, place) or _is_chunk(file, order, place + 1):
        return False
    if empty:
        return len(after) > 1
    tags = (b"ID3", b"id3 ", b"TAG", b"APETAGEX", b"LIST", b"iXML")
    tagged = after.startswith(tags) or after.startswith(tags, 1)
    return len(after) >= _STRAY_BYTES and any(after) and not tagged


def split(data: bytes) -> Iterator[tuple[str, bytes]]:
    """The chunks inside a WAV file's list."""
    place = 0
    for _ in range(MAX_ITEMS):
        if not _NAME.match(data, place):
            return
        size = int.from_bytes(data[place + 4 : place + 8], "little")
        yield data[place : place + 4].decode(), data[place + 8 : place + 8 + size]
        place += 8 + size
        place += size % 2 and not _NAME.match(data, place)


def packed(chunks: Iterable[tuple[str, bytes]], order: Order) -> bytes:
    return b"".join(
        name.encode() + len(data).to_bytes(4, order) + data + bytes(len(data) % 2)
        for name, data in chunks
    )

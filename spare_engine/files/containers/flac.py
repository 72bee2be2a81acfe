"""The blocks at the head of a FLAC file."""

import re
from collections.abc import Iterator
from typing import BinaryIO

from spare_engine.files.containers import speakers, vorbis_comments
from spare_engine.files.containers.header import (
    MAX_BYTES,
    MAX_ITEMS,
    TOO_LARGE,
    Header,
    big,
    read_at,
)
from spare_engine.files.metadata import Block, Metadata, Tags

_STREAM_INFO, _PADDING, _APPLICATION, _SEEK_TABLE, _COMMENTS, _CUE_SHEET, _PICTURE = range(7)
_LAST = 0x80
_INFO_END = 42
_MAX_BLOCK = 2**24 - 1
_MASK = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK"
_WORDS = {_CUE_SHEET: "the cue sheet", _APPLICATION: "another program's data"}


def read(file: BinaryIO) -> Header:
    tags: Tags = ()
    blocks, pictures, unread = [], [], []
    info, room = b"", MAX_BYTES
    for kind, place, size in _blocks(file, 0):
        if kind in (_PADDING, _SEEK_TABLE):
            continue
        if size > room:
            unread.append(TOO_LARGE)
            continue
        data, room = read_at(file, place, size), room - size
        if kind == _STREAM_INFO:
            info = data
        elif kind == _COMMENTS:
            tags = tags or vorbis_comments.read(data)
        elif kind == _PICTURE:
            pictures.append(vorbis_comments.read_picture(data))
        elif kind in _WORDS:
            blocks.append(Block("FLAC", str(kind), data, _WORDS[kind]))
        else:
            unread.append("a FLAC block of unknown kind")
    mask = speakers.usual((big(info, 12, 1) >> 1 & 7) + 1)
    for name, value in tags:
        if name.upper() == _MASK and re.fullmatch("0[xX][0-9a-fA-F]{1,8}", value):
            mask = int(value, 16)
    tags = tuple(one for one in tags if one[0].upper() != _MASK)
    metadata = Metadata(tuple(blocks), tags, tuple(pictures), (), mask, tuple(unread))
    return Header("FLAC", metadata, (big(info, 12, 2) >> 4 & 31) + 1)


def stream_info(file: BinaryIO, start: int) -> tuple[bytes, int]:
    """The first block of the stream at `start`, and the place of its first frame."""
    end = max((place + size for _, place, size in _blocks(file, start)), default=start)
    whole = read_at(file, end, 1) == b"\xff"  # Or else a block's size may be the damaged part.
    return read_at(file, start + 8, _INFO_END - 8), end if whole else start + _INFO_END


def written(metadata: Metadata, channels: int) -> tuple[bytes, list[str]]:
    """The blocks that follow the stream's own, and what they leave out."""
    tags, lost = metadata.tags, metadata.lost_in("FLAC") + ["markers"] * bool(metadata.markers)
    # A mask of 0 says that the channels are separate tracks, and not the surround that is implied.
    if metadata.speakers != speakers.usual(channels):
        tags += ((_MASK, f"0x{metadata.speakers:04X}"),)
    blocks = [(_COMMENTS, vorbis_comments.written(tags))]
    blocks += [
        (_PICTURE, vorbis_comments.written_picture(picture)) for picture in metadata.pictures
    ]
    blocks += [(int(block.name), block.data) for block in metadata.blocks_of("FLAC")]
    if any(len(data) > _MAX_BLOCK for _, data in blocks):
        lost.append("a picture or tags of over 16 MB")
    return b"".join(_block(kind, data) for kind, data in blocks if len(data) <= _MAX_BLOCK), lost


def insert(file: BinaryIO, blocks: bytes) -> None:
    """Put `blocks` into the stream that an encoder wrote `len(blocks)` bytes into the `file`.

    The encoder's own comments become padding, so no audio has to move.
    """
    audio_start = max(place + size for _, place, size in _blocks(file, len(blocks)))
    info = read_at(file, len(blocks), _INFO_END)
    padding = _block(_PADDING | _LAST, bytes(audio_start - len(blocks) - _INFO_END - 4))
    file.seek(0)
    file.write(info + blocks + padding)


def _blocks(file: BinaryIO, start: int) -> Iterator[tuple[int, int, int]]:
    """The kind, the place and the size of each."""
    place = start + 4
    for _ in range(MAX_ITEMS):
        head = read_at(file, place, 4)
        if len(head) < 4:
            return
        yield head[0] & ~_LAST, place + 4, big(head, 1, 3)
        if head[0] & _LAST:
            return
        place += 4 + big(head, 1, 3)


def _block(kind: int, data: bytes) -> bytes:
    return bytes([kind]) + len(data).to_bytes(3, "big") + data

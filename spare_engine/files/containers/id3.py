"""ID3 tags, which MP3, AIFF and WAV files carry."""

import re
from collections.abc import Container
from dataclasses import replace

from spare_engine.files.containers import genres
from spare_engine.files.containers.header import big, text
from spare_engine.files.containers.id3_frames import Frame, frames_of, length, packed, tag_of
from spare_engine.files.metadata import Block, Metadata, Picture, Tags, merged

_FRAMES = {
    "TITLE": "TIT2",
    "SUBTITLE": "TIT3",
    "GROUPING": "TIT1",
    "ARTIST": "TPE1",
    "ALBUMARTIST": "TPE2",
    "CONDUCTOR": "TPE3",
    "REMIXER": "TPE4",
    "ALBUM": "TALB",
    "DATE": "TDRC",
    "ORIGINALDATE": "TDOR",
    "GENRE": "TCON",
    "TRACKNUMBER": "TRCK",
    "DISCNUMBER": "TPOS",
    "COMPOSER": "TCOM",
    "LYRICIST": "TEXT",
    "COPYRIGHT": "TCOP",
    "ORGANIZATION": "TPUB",
    "ISRC": "TSRC",
    "BPM": "TBPM",
    "LANGUAGE": "TLAN",
    "COMPILATION": "TCMP",
    "ENCODEDBY": "TENC",
    "ENCODER": "TSSE",
    "COMMENT": "COMM",
    "LYRICS": "USLT",
}
_NAMES = {frame: name for name, frame in _FRAMES.items()} | {"TYER": "DATE"}
_ENCODINGS = ("latin-1", "utf-16", "utf-16-be", "utf-8")
# These describe the old encoding, and a player would cut, seek in or turn up the new one by them.
_FALSE_TAGS = ("ITUNSMPB", "MP3GAIN_UNDO", "MP3GAIN_MINMAX", "MP3GAIN_ALBUM_MINMAX")
_FALSE_FRAMES = ("MLLT", "MLL", "ASPI", "SEEK", "TSIZ", "TSI")
_NO_OFFSETS = b"\xff" * 8


def read(tag: bytes) -> Metadata:
    if not length(tag):
        return Metadata(unread=("a damaged ID3 tag",))
    tags: list[tuple[str, str]] = []
    pictures, others = [], []
    for frame in frames_of(tag):
        if frame.name in ("APIC", "PIC") and frame.body:
            pictures.append(_picture(frame))
        elif (found := _tags(frame)) is not None:
            tags += [one for one in found if one[1] and one[0].upper() not in _FALSE_TAGS]
        else:
            others.append(frame.name)
    words = f"some ID3 frames ({', '.join(list(dict.fromkeys(others))[:8])})" if others else ""
    return Metadata((Block("ID3", "ID3", tag, words),), tuple(tags), tuple(pictures))


def read_version_1(tag: bytes) -> Tags:
    """The tags in the 128 bytes that may end an MP3 file."""
    places = {"TITLE": 3, "ARTIST": 33, "ALBUM": 63, "COMMENT": 97}
    fields = {name: text(tag[start : start + 30]) for name, start in places.items()}
    fields["DATE"] = text(tag[93:97])
    fields["GENRE"] = genres.numbered(tag[127])
    fields["TRACKNUMBER"] = str(tag[126]) if tag[126] and not tag[125] else ""
    return tuple((name, value.strip()) for name, value in fields.items() if value.strip())


def written(metadata: Metadata, tags: Tags) -> tuple[bytes, list[str]]:
    """The source's tag with any of `tags` that it lacks, or a new one; and what that loses."""
    old = next((block.data for block in metadata.blocks_of("ID3")), b"")
    had = read(old)
    new_tags = merged(had.tags, tags)[len(had.tags) :]
    pictures = [] if had.pictures else metadata.pictures
    frames = list(frames_of(old))
    kept = [_without_offsets(one, old[3]) for one in frames if not _is_false(one)]
    if not new_tags and not pictures and kept == [one.whole for one in frames]:
        return old, []
    lost = []
    if old and old[3] in (3, 4):
        version = old[3]
    else:  # Frames of version 2.2 cannot stand beside newer ones.
        version, kept, lost = 4, [], had.lost_in()
        new_tags, pictures = merged(had.tags, tags), metadata.pictures
    values: dict[str, list[str]] = {}
    for name, value in new_tags:
        values.setdefault(name.upper(), []).append(value)
    kept += [_text_frame(name, texts, version) for name, texts in values.items()]
    kept += [_picture_frame(picture, version) for picture in pictures]
    return tag_of(kept, version), lost


def without(
    metadata: Metadata, tags: re.Pattern[str], frames: Container[str], words: str
) -> Metadata:
    """Less the tags whose names match and these ID3 `frames`. `words` name any that went."""

    def goes(frame: Frame) -> bool:
        return frame.name in frames or any(tags.match(name) for name, _ in _tags(frame) or ())

    def filtered(block: Block) -> Block:
        found = list(frames_of(block.data)) if block.family == "ID3" else []
        kept = [one.whole for one in found if not goes(one)]
        return block if len(kept) == len(found) else read(tag_of(kept, block.data[3])).blocks[0]

    others = tuple(one for one in metadata.tags if not tags.match(one[0]))
    rest = replace(metadata, tags=others, blocks=tuple(map(filtered, metadata.blocks)))
    return rest if rest == metadata else replace(rest, unread=(*rest.unread, words))


def _is_false(frame: Frame) -> bool:
    names = (name.upper() for name, _ in _tags(frame) or ())
    return frame.name in _FALSE_FRAMES or any(name in _FALSE_TAGS for name in names)


def _without_offsets(frame: Frame, version: int) -> bytes:
    """A chapter keeps its times, which a player then goes by."""
    at = frame.body.find(b"\0") + 9
    if frame.name != "CHAP" or at < 9 or frame.body[at : at + 8] in (_NO_OFFSETS, b""):
        return frame.whole
    return packed(b"CHAP", frame.body[:at] + _NO_OFFSETS + frame.body[at + 8 :], version)


def _tags(frame: Frame) -> Tags | None:
    """None if the frame is not one of text."""
    if not frame.body or (frame.name not in _NAMES and frame.name != "TXXX"):
        return () if frame.name in ("TLEN", *_FALSE_FRAMES) else None
    encoding, data, name = frame.body[0], frame.body[1:], _NAMES.get(frame.name, "")
    if frame.name in ("COMM", "USLT", "TXXX"):
        description, data = _string(data if frame.name == "TXXX" else data[3:], encoding)
        name = name if frame.name == "USLT" else description or name or "COMMENT"
    values = [value.strip("\ufeff\0") for value in _decoded(data, encoding).split("\0", 16)]
    if frame.name == "TCON":
        values = [genre for value in values for genre in genres.spelled_out(value)]
    return tuple((name, value) for value in values)


def _picture(frame: Frame) -> Picture:
    encoding, data = frame.body[0], frame.body[1:]
    if frame.name == "PIC":
        mime, data = "image/png" if data[:3] == b"PNG" else "image/jpeg", data[3:]
    else:
        mime, data = _string(data, 0)
    description, image = _string(data[1:], encoding)
    return Picture(mime, image, big(data, 0, 1), description)


def _string(data: bytes, encoding: int) -> tuple[str, bytes]:
    """The text up to its terminator, and what follows that."""
    wide = encoding in (1, 2)
    match = re.match(rb"((?:..){0,4096}?)\0\0" if wide else rb"([^\0]*)\0", data, re.DOTALL)
    return (_decoded(match[1], encoding), data[match.end() :]) if match else ("", data)


def _decoded(data: bytes, encoding: int) -> str:
    return data.decode(_ENCODINGS[encoding % 4], "replace")


def _text_frame(name: str, values: list[str], version: int) -> bytes:
    frame = _FRAMES.get(name, "TXXX")
    if version == 3 and frame in ("TDRC", "TDOR"):
        frame = "TYER" if name == "DATE" and len(values[0]) == 4 else "TXXX"
    value = ("\0" if version == 4 and frame.startswith("T") else "; ").join(values)
    before = b"" if frame.startswith("T") else b"XXX" + _terminated("", version)
    before = _terminated(name, version) if frame == "TXXX" else before
    return _frame(frame, before + _terminated(value, version), version)


def _picture_frame(picture: Picture, version: int) -> bytes:
    head = picture.mime.encode("latin-1", "replace") + bytes([0, picture.role % 256])
    return _frame("APIC", head + _terminated(picture.description, version) + picture.data, version)


def _terminated(words: str, version: int) -> bytes:
    return f"{words}\0".encode("utf-8" if version == 4 else "utf-16", "replace")


def _frame(name: str, body: bytes, version: int) -> bytes:
    return packed(name.encode(), (b"\3" if version == 4 else b"\1") + body, version)

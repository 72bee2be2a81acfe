"""ID3 tags, which MP3, AIFF and WAV files carry."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from spare_engine.files.containers.header import MAX_ITEMS, big, text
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
_OLD_FRAMES = {
    "TT2": "TIT2",
    "TP1": "TPE1",
    "TP2": "TPE2",
    "TAL": "TALB",
    "TYE": "TYER",
    "TCO": "TCON",
    "TRK": "TRCK",
    "TPA": "TPOS",
    "TCM": "TCOM",
    "TCR": "TCOP",
    "TEN": "TENC",
    "TXX": "TXXX",
    "COM": "COMM",
    "ULT": "USLT",
}
_ENCODINGS = ("latin-1", "utf-16", "utf-16-be", "utf-8")
_GAPLESS = "ITUNSMPB"  # The old encoder's delay, by which a player would cut the new audio.
_UNSYNCHRONISED, _EXTENDED, _FOOTER = 0x80, 0x40, 0x10
_FRAME_NAME = re.compile(rb"[A-Z0-9]{3}")


class _Frame(NamedTuple):
    name: str
    body: bytes  # Empty if it is compressed or encrypted.
    whole: bytes


def length(head: bytes) -> int:
    """The size of the tag that begins with these ten bytes, or 0 if they begin none."""
    if len(head) < 10 or not head.startswith(b"ID3"):
        return 0
    return 10 + _seven_bit(head[6:10]) + (10 if head[3] == 4 and head[5] & _FOOTER else 0)


def read(tag: bytes) -> Metadata:
    if not length(tag):
        return Metadata(unread=("a damaged ID3 tag",))
    tags: list[tuple[str, str]] = []
    pictures, others = [], []
    for frame in _frames(tag):
        if frame.name in ("APIC", "PIC") and frame.body:
            pictures.append(_picture(frame))
        elif (found := _tags(frame)) is not None:
            tags += [one for one in found if one[1] and one[0].upper() != _GAPLESS]
        else:
            others.append(frame.name)
    words = f"some ID3 frames ({', '.join(list(dict.fromkeys(others))[:8])})" if others else ""
    return Metadata((Block("ID3", "ID3", tag, words),), tuple(tags), tuple(pictures))


def read_version_1(tag: bytes) -> Tags:
    """The tags in the 128 bytes that may end an MP3 file."""
    places = {"TITLE": 3, "ARTIST": 33, "ALBUM": 63, "COMMENT": 97}
    fields = {name: text(tag[start : start + 30]) for name, start in places.items()}
    fields["DATE"] = text(tag[93:97])
    fields["TRACKNUMBER"] = str(tag[126]) if tag[126] and not tag[125] else ""
    return tuple((name, value.strip()) for name, value in fields.items() if value.strip())


def written(metadata: Metadata, tags: Tags) -> tuple[bytes, list[str]]:
    """The source's tag with any of `tags` that it lacks, or a new one; and what that loses."""
    old = next((block.data for block in metadata.blocks_of("ID3")), b"")
    had = read(old)
    new_tags = merged(had.tags, tags)[len(had.tags) :]
    pictures = [] if had.pictures else metadata.pictures
    frames = list(_frames(old))
    kept = [one.whole for one in frames if _GAPLESS not in map(str.upper, dict(_tags(one) or ()))]
    if not new_tags and not pictures and len(kept) == len(frames):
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
    body = b"".join(kept)
    return b"ID3" + bytes([version, 0, 0]) + _to_seven_bit(len(body)) + body, lost


def untimed(tag: bytes) -> bytes:
    """Without its chapters and the other frames that give times."""
    frames = list(_frames(tag))
    kept = [one.whole for one in frames if one.name not in ("CHAP", "CTOC", "ETCO", "SYLT", "TLEN")]
    if len(kept) == len(frames):
        return tag
    return b"ID3" + bytes([tag[3], 0, 0]) + _to_seven_bit(sum(map(len, kept))) + b"".join(kept)


def _frames(tag: bytes) -> Iterator[_Frame]:
    if not length(tag):
        return
    version, flags, data = tag[3], tag[5], tag[10 : length(tag)]
    if flags & _UNSYNCHRONISED and version < 4:
        data = data.replace(b"\xff\0", b"\xff")
    place = 0
    if flags & _EXTENDED:
        place = _seven_bit(data[:4]) if version == 4 else 4 + big(data)
    head = 6 if version == 2 else 10
    for _ in range(MAX_ITEMS):
        if place + head > len(data) or not _FRAME_NAME.match(data, place):
            return
        size = _frame_size(data, place, version)
        whole = data[place : place + head + size]
        place += head + size
        if version == 2:
            name = whole[:3].decode()
            yield _Frame(_OLD_FRAMES.get(name, name), whole[head:], whole)
        else:
            yield _Frame(text(whole[:4]), _body(whole, version), whole)


def _frame_size(data: bytes, place: int, version: int) -> int:
    if version == 2:
        return big(data, place + 3, 3)
    plain, seven_bit = big(data, place + 4), _seven_bit(data[place + 4 : place + 8])
    if version == 3 or plain & 0x80808080:  # iTunes once wrote plain sizes in version 2.4 too.
        return plain
    return seven_bit


def _body(frame: bytes, version: int) -> bytes:
    flags, body = frame[9], frame[10:]
    if version == 3:
        return b"" if flags & 0xC0 else body[bool(flags & 0x20) :]
    if flags & 0x02:
        body = body.replace(b"\xff\0", b"\xff")
    return b"" if flags & 0x0C else body[bool(flags & 0x40) + 4 * (flags & 0x01) :]


def _tags(frame: _Frame) -> Tags | None:
    """None if the frame is not one of text."""
    if not frame.body or (frame.name not in _NAMES and frame.name != "TXXX"):
        return () if frame.name in ("TLEN", "TSIZ") else None
    encoding, data, name = frame.body[0], frame.body[1:], _NAMES.get(frame.name, "")
    if frame.name in ("COMM", "USLT", "TXXX"):
        description, data = _string(data if frame.name == "TXXX" else data[3:], encoding)
        name = name if frame.name == "USLT" else description or name or "COMMENT"
    values = _decoded(data, encoding).split("\0", 16)
    return tuple((name, value.strip("\ufeff\0")) for value in values)


def _picture(frame: _Frame) -> Picture:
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
    body = (b"\3" if version == 4 else b"\1") + body
    size = _to_seven_bit(len(body)) if version == 4 else len(body).to_bytes(4, "big")
    return name.encode() + size + b"\0\0" + body


def _seven_bit(data: bytes) -> int:
    return sum((byte & 0x7F) << 7 * place for place, byte in enumerate(reversed(data)))


def _to_seven_bit(number: int) -> bytes:
    return bytes(number >> shift & 0x7F for shift in (21, 14, 7, 0))

"""The metadata of files that are only read, such as M4A, as the decoding libraries report it."""

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

from spare_engine.files.containers import speakers
from spare_engine.files.containers.header import text
from spare_engine.files.metadata import Metadata, Picture, Tags, merged

if TYPE_CHECKING:
    from av import VideoStream
    from av.container import InputContainer

_NAMES = {
    "ALBUM_ARTIST": "ALBUMARTIST",
    "TRACK": "TRACKNUMBER",
    "DISC": "DISCNUMBER",
    "SOFTWARE": "ENCODER",
}
# These describe the container and its coding, and not the recording.
_TECHNICAL = {
    "MAJOR_BRAND",
    "MINOR_VERSION",
    "COMPATIBLE_BRANDS",
    "HANDLER_NAME",
    "VENDOR_ID",
    "DURATION",
    "ENCODER",
    "ITUNSMPB",
}
_ATTACHED_PICTURE = 1 << 10
_MOST_TRIMMED = 1 << 14  # Frames of delay and padding.
_ROUNDING = 1024  # Frames by which an edit list's coarser clock may shorten a track.


def tags(found: Mapping[str, str]) -> Tags:
    pairs = [(_unescaped(name).upper(), _unescaped(value)) for name, value in found.items()]
    named = [(_NAMES.get(name, name), value) for name, value in pairs]
    return tuple(one for one in named if one[0] not in _TECHNICAL and one[1] not in ("", "und"))


def _unescaped(words: str) -> str:
    """PyAV hands over bytes that are not UTF-8 as surrogates, which no file could be given."""
    return text(words.encode(errors="surrogateescape"))


class Gapless(NamedTuple):
    """An encoder's delay and the true length, in seconds. Each is 0 if it is not stated."""

    delay: float = 0
    length: float = 0


def gapless(container: "InputContainer") -> Gapless:
    """What `iTunSMPB` states.

    Encoders count in the track's ticks or in decoded frames, which differ in HE-AAC. A length that
    fits the track in neither was left behind by an editor, and so was the delay.
    """
    stream, number = container.streams.audio[0], "([0-9A-Fa-f]{1,16})"
    stated = container.metadata.get("iTunSMPB", "")
    match = re.match(rf" *\w+ {number} \w+ {number}\b", stated)
    if not match or not stream.time_base:
        return Gapless()
    delay, length = int(match[1], 16), int(match[2], 16)
    tick, rate = float(stream.time_base), stream.codec_context.sample_rate
    for unit in (tick, 1 / rate if rate else tick):
        surplus = (stream.duration or 0) * tick / unit - length
        if delay <= _MOST_TRIMMED and (not length or -_ROUNDING <= surplus <= _MOST_TRIMMED):
            return Gapless(delay * unit, length * unit)
    return Gapless()


def stated_seconds(found: Mapping[str, str]) -> float:
    """When a Matroska track ends, or 0."""
    match = re.fullmatch(r"(\d{1,3}):(\d\d):(\d\d\.?\d*)", found.get("DURATION", ""))
    return 3600 * int(match[1]) + 60 * int(match[2]) + float(match[3]) if match else 0


def covers(container: "InputContainer") -> list["VideoStream"]:
    return [one for one in container.streams.video if one.disposition & _ATTACHED_PICTURE]


def read(container: "InputContainer", images: list[bytes], names: list[str]) -> Metadata:
    """`images` are the packets of the `covers`, and `names` are FFmpeg's for the channels."""
    found = merged(tags(container.metadata), tags(container.streams.audio[0].metadata))
    pictures = tuple(
        Picture("image/png" if image.startswith(b"\x89PNG") else "image/jpeg", image)
        for image in images
        if image
    )
    mask = speakers.from_names(names) if len(names) > 2 else 0
    unread = {
        "the video": len(container.streams.video) > len(covers(container)),
        "the other sound tracks": len(container.streams.audio) > 1,
        "subtitles": container.streams.subtitles,
        "chapters": container.chapters(),
        speakers.LAYOUT: len(names) > 2 and not mask and "FL" in names,
    }
    return Metadata((), found, pictures, (), mask, tuple(key for key in unread if unread[key]))

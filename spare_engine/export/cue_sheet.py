"""Cue sheets, which tell a CD writer or a player where each track begins."""

from collections.abc import Sequence
from pathlib import Path

from spare_engine.errors import InputError
from spare_engine.export.tracks import Track
from spare_engine.files.metadata import Tags, joined

_MOST_TRACKS = 99
_SECTORS = 75  # In a second.
_KINDS = {".mp3": "MP3", ".aiff": "AIFF", ".aif": "AIFF", ".aifc": "AIFF"}


def check_cue_sheet(tracks: Sequence[Track], name: str) -> None:
    if len(tracks) > _MOST_TRACKS:
        raise InputError(
            f"{len(tracks):,} tracks are past a cue sheet's limit of {_MOST_TRACKS}. "
            "Delete some markers, or write none."
        )
    if any(letter in name for letter in '"\r\n'):
        raise InputError(f"A cue sheet cannot name {name!r}. Leave the quote out of the name.")


def cue_text(tracks: Sequence[Track], files: Sequence[Path], rate: float, tags: Tags) -> bytes:
    """For one file, in which what is left out becomes the next track's pregap, or one for each."""
    own = joined(tags)
    lines = _said("PERFORMER", own.get("ARTIST")) + _said("TITLE", own.get("ALBUM"))
    stop, apart = 0, len(files) > 1
    for number, (span, title) in enumerate(tracks, 1):
        if apart or number == 1:
            file = files[number - 1]
            lines.append(f'FILE "{file.name}" {_KINDS.get(file.suffix.lower(), "WAVE")}')
        lines.append(f"  TRACK {number:02} AUDIO")
        lines += _said("    TITLE", title) + _said("    PERFORMER", own.get("ARTIST"))
        if not apart and stop < span.start:
            lines.append(f"    INDEX 00 {_time(stop / rate)}")
        lines.append(f"    INDEX 01 {_time(0 if apart else span.start / rate)}")
        stop = span.stop
    text = "".join(f"{line}\r\n" for line in lines)
    # Without a mark, players take it for the system's own encoding.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")


def _said(command: str, text: str | None) -> list[str]:
    """The format has no way to write a quote inside a text."""
    words = " ".join((text or "").replace('"', "'").split())
    return [f'{command} "{words}"'] if words else []


def _time(seconds: float) -> str:
    whole, sectors = divmod(int(seconds * _SECTORS + 1e-6), _SECTORS)
    return f"{whole // 60:02}:{whole % 60:02}:{sectors:02}"

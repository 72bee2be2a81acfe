"""Metadata with other tags or another cover, in each of the places that a file has them."""

import re
from dataclasses import replace
from pathlib import Path

from spare_engine.errors import FileError
from spare_engine.files.containers import aiff, id3, wav
from spare_engine.files.metadata import FRONT_COVER, Block, Metadata, Picture, Tags

NO_COVER = Picture("", b"")  # In place of a cover, it removes the one that there is.

_MOST_COVER_BYTES = 15_000_000  # A block of FLAC holds 16 MB.
_SIGNATURES = {b"\xff\xd8\xff": "image/jpeg", b"\x89PNG": "image/png"}
_INFO = Block("WAV", "LIST", b"INFO")


def read_cover(path: Path) -> Picture:
    try:
        with path.open("rb") as file:
            data = file.read(_MOST_COVER_BYTES + 1)
    except OSError as error:
        raise FileError(f"{path} cannot be read: {error.strerror}. Check its name.") from error
    if len(data) > _MOST_COVER_BYTES:
        raise FileError(f"{path.name} is past the limit of 15 MB for a cover. Scale it down.")
    for signature, mime in _SIGNATURES.items():
        if data.startswith(signature):
            return Picture(mime, data)
    raise FileError(f"{path.name} is no JPEG or PNG picture. Save the cover as one of those.")


def retagged(metadata: Metadata, tags: Tags, cover: Picture | None = None) -> Metadata:
    """Each of the `tags` takes the place of those of its name. One that is empty removes them."""
    if not tags and not cover:
        return metadata
    names = "|".join(re.escape(name) for name, _ in tags)
    pattern = re.compile(f"({names})$" if names else "(?!)", re.IGNORECASE)
    rest = id3.without(metadata, pattern, ("APIC", "PIC") * bool(cover), "")
    pictures = metadata.pictures
    if cover:
        others = tuple(one for one in pictures if one.role != FRONT_COVER)
        pictures = (cover,) * bool(cover.data) + others
    rest = replace(rest, tags=rest.tags + tuple(one for one in tags if one[1]), pictures=pictures)
    # The ID3 tag has them all, since it is what players read, and stands in for an old version 1.
    tag, lost = id3.written(rest, rest.tags)
    blocks = [one for one in rest.blocks if one.family not in ("ID3", "MP3")]
    if not any(one.family == "WAV" and one.data[:4] == _INFO.data for one in blocks):
        blocks.append(_INFO)
    blocks = [aiff.with_text(wav.with_info(one, tags), tags) for one in blocks]
    blocks = [one for one in blocks if one != _INFO] + list(id3.read(tag).blocks if tag else ())
    return replace(rest, blocks=tuple(blocks), unread=(*metadata.unread, *lost))

"""The tracks that markers divide a recording into, and the names of their files."""

import os
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from spare_engine.audio import Audio, Samples
from spare_engine.files.metadata import Marker
from spare_engine.region import overlap

_FORBIDDEN = re.compile(r'[<>:"/\\|?*]')
_LONGEST_TITLE = 180  # Bytes. Most disks allow a name 255.


class Track(NamedTuple):
    span: range
    title: str


def tracks_of(markers: Sequence[Marker], length: int) -> list[Track]:
    """Each runs from a marker to the next. What precedes the first marker is a track too."""
    starts = sorted([Marker(0), *markers], key=lambda marker: marker.frame)
    stops = [*(marker.frame for marker in starts[1:]), length]
    return [
        Track(span, marker.name)
        for marker, stop in zip(starts, stops, strict=True)
        if (span := range(marker.frame, min(stop, length))) and not marker.left_out
    ]


def file_name(number: int, last: int, title: str, suffix: str) -> str:
    """One that every system takes. The number keeps it apart from others, and from a device's."""
    letters = (" " if unicodedata.category(one)[0] == "C" else one for one in title)
    stem = " ".join(_FORBIDDEN.sub("_", unicodedata.normalize("NFC", "".join(letters))).split())
    stem = stem.encode()[:_LONGEST_TITLE].decode(errors="ignore").strip(". ")
    try:
        os.fsencode(stem)
    except UnicodeError:  # The system's names are not in Unicode.
        stem = stem.encode("ascii", "replace").decode().replace("?", "_")
    return f"{number:0{max(len(str(last)), 2)}} {stem or 'Track'}{suffix}"


@dataclass(frozen=True)
class Joined:
    """Some `spans` of `audio`, end to end."""

    audio: Audio
    spans: Sequence[range]

    @property
    def shape(self) -> tuple[int, ...]:
        return sum(map(len, self.spans)), self.audio.shape[1]

    def __getitem__(self, frames: slice, /) -> Samples:
        wanted, parts, passed = range(self.shape[0])[frames], [self.audio[0:0]], 0
        for span in self.spans:
            if own := overlap(wanted, range(passed, passed + len(span))):
                parts.append(self.audio[span[own.start - passed] : span[own[-1] - passed] + 1])
            passed += len(span)
        return np.concatenate(parts)

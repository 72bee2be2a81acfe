"""Audacity's label files: on each line a start and an end in seconds, and a name."""

import codecs
import re
from collections.abc import Sequence
from pathlib import Path

from spare_engine.errors import FileError
from spare_engine.export.tracks import tracks_of
from spare_engine.files.metadata import Marker
from spare_engine.files.paths import check_link

_MAX_BYTES = 1_000_000
_NUMBER = r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d{1,2})?"
# Without a tab, a second number is an end only if it has decimals: "12.5 1999" names a song.
_LINE = re.compile(
    rf'\s*"?({_NUMBER})"?(?:(?:\s*\t\s*"?({_NUMBER})"?(?=\s*\t|\s*$)|\s+(\d+[.,]\d+)))?(?:\s+(.*))?',
    re.ASCII,
)
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}

Label = tuple[float, float, str]


def read_labels(path: Path) -> list[Label]:
    check_link(path)
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise FileError(f"{path} cannot be read: {error.strerror}. Check its name.") from error
    if len(data) > _MAX_BYTES:
        raise FileError(f"{path.name} is past the limit of 1 MB for labels. Choose a label file.")
    labels = []
    for number, line in enumerate(re.split(r"\r\n?|\n", _decoded(data)), 1):
        # A backslash begins the frequencies of the label before.
        if not line.strip(" \t\x1a\xa0") or line.lstrip().startswith(("\\", "# ")):
            continue
        if not (found := _LINE.fullmatch(line)):
            raise FileError(
                f"Line {number} of {path.name} is no label: {line[:40]!r}. Give a start and an end "
                "in seconds, and a name, with tabs between them."
            )
        start, stop = (
            float(one.replace(",", ".")) for one in (found[1], found[2] or found[3] or found[1])
        )
        labels.append((min(start, stop), max(start, stop), _name(found[4] or "", line)))
    if not labels:
        raise FileError(f"{path.name} has no labels. Export them from Audacity again.")
    return sorted(labels, key=lambda label: label[0])


def markers_for(labels: Sequence[Label], rate: float, length: int) -> list[Marker]:
    """A point begins a track. A region is one, and what lies outside it is left out."""
    frames = [(round(max(a, 0) * rate), round(max(b, 0) * rate), name) for a, b, name in labels]
    if late := [name for start, _, name in frames if start > length]:
        raise FileError(
            f"The label {late[0]!r} lies past the recording's end, at {length / rate:.3f} s. "
            "Choose the labels that were made for it."
        )
    markers = [Marker(0, left_out=True)] * (0 < frames[0][0] < frames[0][1])
    nexts = [*(start for start, _, _ in frames[1:]), length]
    for (start, stop, name), following in zip(frames, nexts, strict=True):
        markers.append(Marker(start, name))
        if start < stop < following:
            markers.append(Marker(stop, left_out=True))
    return markers


def label_text(markers: Sequence[Marker], rate: float, length: int) -> bytes:
    """Points, or regions if something is left out."""
    spans = [(one.frame, one.frame, one.name) for one in markers]
    if any(one.left_out for one in markers):
        spans = [(span.start, span.stop, title) for span, title in tracks_of(markers, length)]
    lines = (f"{a / rate:.6f}\t{b / rate:.6f}\t{' '.join(name.split())}\n" for a, b, name in spans)
    return "".join(lines).encode("utf-8", "replace")


def _decoded(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and b"\0" in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    try:
        return data.decode(encoding).replace("\ufeff", "")
    except UnicodeError:  # Old releases wrote in the encoding of the system.
        return data.decode("cp1252", "replace")


def _name(text: str, line: str) -> str:
    """A spreadsheet puts a name that has quotes between more of them, or else every field."""
    text = text.strip().strip("\0")
    quoted = re.fullmatch(r'"(.*)"', text)
    return quoted[1].replace('""', '"') if quoted and ('""' in text or line[0] == '"') else text

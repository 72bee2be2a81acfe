"""Writing CSV that a spreadsheet can open safely."""

import codecs
import csv
import io
from collections.abc import Iterable
from pathlib import Path

from spare_engine.files.atomic import write_file

Cell = float | str

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


def cell_text(cell: Cell) -> str:
    """An apostrophe keeps a spreadsheet from running a name as a formula."""
    if isinstance(cell, str):
        return "'" * cell.startswith(_FORMULA_STARTS) + cell
    return f"{cell:.10g}"


def csv_line(cells: Iterable[Cell]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerow(map(cell_text, cells))
    return text.getvalue().encode("utf-8", "replace")


def write_csv(
    path: Path, rows: Iterable[Iterable[Cell]], *, marked: bool = False, overwrite: bool = True
) -> Path:
    """Write UTF-8, `marked` as such by a byte-order mark or not. Return the name that it got."""
    return write_file(path, b"".join([codecs.BOM_UTF8 * marked, *map(csv_line, rows)]), overwrite)

"""A study's results as CSV. The file grows a row at a time, and a rerun resumes from it."""

import csv
import io
import math
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from spare_engine.errors import FileError
from spare_engine.files.atomic import flush_to_disk, unwritable
from spare_engine.files.csv_file import Cell, cell_text, csv_line, write_csv

Row = dict[str, float | str]

VERSION = 2
_FIRST_COLUMNS = (
    *("file", "task", "method", "input_db", "gain_db", "seconds", "model", "redundancy"),
    *("content", "schedule", "iterations", "duration", "rate", "channels"),
    *("stoi_input", "stoi", "visqol_input", "visqol", "pesq_input", "pesq"),
    *("path", "version", "key"),
)
_ADDED = ("peaq_input", "peaq", "damage", "level", "detail", "patterns")
COLUMNS = (*_FIRST_COLUMNS[:-3], *_ADDED, *_FIRST_COLUMNS[-3:])
FIRST_DAMAGES = {"declip": "clipping", "denoise": "white-noise"}  # What version 1 did, by task.
_NAMES = ("file", "path", "detail", "patterns")  # The user's own text.


class Table:
    """The rows of the file at `path`, by key. Rows of other studies stay where they are."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.rows: dict[str, Row] = {}
        try:
            data = path.read_bytes() if path.exists() else b""
        except OSError as error:
            raise FileError(f"{path} cannot be read: {error.strerror}. Choose another.") from error
        older = self._parse(data) != COLUMNS
        if older or not data.endswith(b"\n"):  # It is new, or a crash tore its last row.
            write_table(path, self.rows.values())

    def add(self, row: Row) -> None:
        """Store a row so that it survives a crash."""
        try:
            with self.path.open("ab") as file:
                file.write(csv_line(_cells(row)))
                file.flush()
                flush_to_disk(file.fileno())
        except OSError as error:
            raise unwritable(self.path, error) from error
        self.rows[str(row["key"])] = _row(list(map(cell_text, _cells(row))))

    def _parse(self, data: bytes) -> tuple[str, ...]:
        """Returns the file's columns, which may lack those that were added since version 1."""
        text = io.StringIO(data.decode("utf-8-sig", "replace"), newline="")
        try:  # A quote left open would swallow each row that is added, unless a crash tore it.
            lines = list(csv.reader(text, strict=data.endswith(b"\n")))
        except csv.Error:
            lines = [[]]
        columns = tuple(lines[0]) if lines else COLUMNS
        if columns != tuple(n for n in COLUMNS if n in columns or n not in _ADDED):
            raise FileError(f"{self.path} exists, and is not a study's table. Choose another name.")
        for cells in lines[1:]:
            if len(cells) == len(columns):
                row = _row(cells, columns)
                if row["version"] != (1 if columns == _FIRST_COLUMNS else VERSION):
                    raise FileError(f"{self.path} is from another release. Choose another name.")
                if all(_is_figure(row[name]) for name in ("gain_db", "seconds", "duration")):
                    self.rows[cells[-1]] = _completed(row)
        return columns


def write_table(path: Path, rows: Iterable[Row]) -> None:
    write_csv(path, [COLUMNS, *map(_cells, rows)])


def _completed(row: Row) -> Row:
    implied = {"damage": FIRST_DAMAGES.get(str(row["task"]), ""), "level": row["input_db"]}
    return {**dict.fromkeys(_ADDED, ""), **implied, **row, "version": VERSION}


def _is_figure(value: float | str) -> bool:
    return isinstance(value, float) and math.isfinite(value)


def _cells(row: Row) -> list[Cell]:
    return [row.get(name, "") for name in COLUMNS]


def _row(cells: list[str], columns: tuple[str, ...] = COLUMNS) -> Row:
    return {name: _value(name, cell) for name, cell in zip(columns, cells, strict=True)}


def _value(name: str, cell: str) -> float | str:
    if name not in (*_NAMES, "key"):
        with suppress(ValueError):
            return float(cell)
    return cell.removeprefix("'")

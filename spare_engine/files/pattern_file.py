"""Pattern sets as JSON that a person can edit. docs/patterns.md describes the format."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from spare_engine.errors import FileError, InputError
from spare_engine.files.writing import replacing
from spare_engine.framework.patterns import BUILT_IN_NAMES, MAX_SIDE, Pattern

Grid = tuple[tuple[int, ...], ...]

VERSION = 1
MAX_PATTERNS = 64
_FORMAT = "spare-patterns"
_MAX_BYTES = 1_000_000
_CELLS = {"#": 1, "x": 1, "X": 1, "1": 1, ".": 0, "0": 0}


@dataclass(frozen=True)
class Entry:
    """A pattern as a person keeps it: perhaps unused, or not yet fit to run.

    Without a `grid` of its own it is the `built_in` one, whose size follows the content.
    """

    name: str
    grid: Grid | None = None
    built_in: str | None = None
    used: bool = True

    def pattern(self) -> Pattern | str:
        """What `Settings` takes. A grid that cannot run raises `InputError`."""
        return (
            self.built_in
            if self.built_in and not self.grid
            else Pattern(self.name, self.grid or ())
        )


def write_patterns(path: Path, entries: Sequence[Entry]) -> None:
    patterns = []
    for entry in entries:
        rows = entry.grid and ["".join(".#"[cell] for cell in row) for row in entry.grid]
        fields = {"name": entry.name, "built_in": entry.built_in, "use": entry.used, "rows": rows}
        patterns.append({key: value for key, value in fields.items() if value is not None})
    document = {"format": _FORMAT, "version": VERSION, "patterns": patterns}
    try:
        with replacing(path) as draft:
            text = json.dumps(document, indent=2, ensure_ascii=False) + "\n"
            draft.write_text(text, "utf-8", "replace")
    except OSError as error:
        raise FileError(f"{path} cannot be written: {error.strerror}. Choose another.") from error


def read_patterns(path: Path) -> tuple[Entry, ...]:
    """A message names the file and the place in it."""
    try:
        with path.open("rb") as file:
            return _entries(_json(file.read(_MAX_BYTES + 1)))
    except OSError as error:
        raise FileError(f"{path} cannot be read: {error.strerror}. Check its name.") from error
    except InputError as error:
        raise FileError(f"{path.name}: {error}") from error


def _json(data: bytes) -> Any:
    if len(data) > _MAX_BYTES:
        raise InputError("It is over 1 MB, the limit for a pattern file. Choose another file.")
    try:
        return json.loads(data, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        place = f"Line {error.lineno}, column {error.colno}"
        raise InputError(f"{place} is not valid JSON: {error.msg}. Correct it there.") from error
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"Line {line} is not Unicode text. Save the file as UTF-8.") from error
    except InputError:
        raise
    except (RecursionError, ValueError) as error:
        raise InputError("It is not a pattern file. Choose one that SPARE saved.") from error


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, value in pairs:
        if key in fields:
            raise InputError(f'"{key[:40]}" stands twice between one pair of braces. Remove one.')
        fields[key] = value
    return fields


def _entries(document: Any) -> tuple[Entry, ...]:
    if not isinstance(document, dict) or document.get("format") != _FORMAT:
        raise InputError(f'It is not a pattern file: "format" must be "{_FORMAT}".')
    version, patterns = document.get("version"), document.get("patterns")
    if not isinstance(version, int | float) or version < 1:
        raise InputError(f'"version" is missing or is not a number. Set it to {VERSION}.')
    if version > VERSION:
        raise InputError(f"Its version is newer than {VERSION}. Update SPARE to open it.")
    if not isinstance(patterns, list) or not 1 <= len(patterns) <= MAX_PATTERNS:
        raise InputError(f'"patterns" must be a list of 1 to {MAX_PATTERNS} patterns.')
    return tuple(_entry(fields, number) for number, fields in enumerate(patterns, 1))


def _entry(fields: Any, number: int) -> Entry:
    place = f"Pattern {number}"
    if not isinstance(fields, dict):
        raise InputError(f'{place} must be in braces, with a "name" and "rows".')
    built_in, used = fields.get("built_in"), fields.get("use", True)
    name = fields.get("name", built_in)
    if not isinstance(name, str) or not name.strip():
        raise InputError(f'{place} has no "name". Give it one, in quotes.')
    name = " ".join(name.split())
    place += f" ({name[:40]})"
    for key in fields.keys() - {"name", "built_in", "use", "rows"}:
        raise InputError(
            f'{place} has the unknown key "{key[:40]}". Use name, rows, use or built_in.'
        )
    if built_in is not None and built_in not in BUILT_IN_NAMES:
        raise InputError(f'{place}: "built_in" must be one of {", ".join(BUILT_IN_NAMES)}.')
    if not isinstance(used, bool):
        raise InputError(f'{place}: "use" must be true or false, without quotes.')
    grid = None if built_in and "rows" not in fields else _grid(fields.get("rows"), place)
    return Entry(name, grid, built_in, used)


def _grid(rows: Any, place: str) -> Grid:
    if not isinstance(rows, list) or not 1 <= len(rows) <= MAX_SIDE:
        raise InputError(f'{place}: "rows" must be a list of 1 to {MAX_SIDE} rows, such as ".#.".')
    grid: list[tuple[int, ...]] = []
    for number, row in enumerate(rows, 1):
        cells = list("".join(row.split())) if isinstance(row, str) else row
        if not isinstance(cells, list) or not 1 <= len(cells) <= MAX_SIDE:
            raise InputError(f'{place}, row {number} must be 1 to {MAX_SIDE} cells, such as ".#.".')
        for column, cell in enumerate(cells, 1):
            if not isinstance(cell, str | int) or str(cell) not in _CELLS:
                raise InputError(f"{place}, row {number}, column {column} must be # or a dot.")
        if grid and len(cells) != len(grid[0]):
            raise InputError(
                f"{place}, row {number} has {len(cells)} cells, but row 1 has {len(grid[0])}. "
                "Make the rows equally long."
            )
        grid.append(tuple(_CELLS[str(cell)] for cell in cells))
    return tuple(grid)

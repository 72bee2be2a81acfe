"""Pattern sets as JSON that a person can edit. docs/patterns.md describes the format."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from spare_engine.errors import InputError
from spare_engine.files.fields import check_keys
from spare_engine.files.json_file import JsonFormat
from spare_engine.framework.patterns import BUILT_IN_NAMES, MAX_SIDE, Pattern

Grid = tuple[tuple[int, ...], ...]

MAX_PATTERNS = 64
_FORMAT = JsonFormat("pattern file", "spare-patterns", 1)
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
    _FORMAT.write(path, {"patterns": entries_data(entries)})


def entries_data(entries: Sequence[Entry]) -> list[dict[str, Any]]:
    patterns = []
    for entry in entries:
        rows = entry.grid and rows_of(entry.grid)
        fields = {"name": entry.name, "built_in": entry.built_in, "use": entry.used, "rows": rows}
        patterns.append({key: value for key, value in fields.items() if value is not None})
    return patterns


def read_patterns(path: Path) -> tuple[Entry, ...]:
    """A message names the file and the place in it."""
    return _FORMAT.read(path, lambda content: entries_from(content.get("patterns")))


def rows_of(grid: Grid) -> list[str]:
    return ["".join(".#"[cell] for cell in row) for row in grid]


def entries_from(patterns: Any) -> tuple[Entry, ...]:
    """The entries of a JSON list, in which a name alone stands for that built-in pattern."""
    if not isinstance(patterns, list) or not 1 <= len(patterns) <= MAX_PATTERNS:
        raise InputError(f'"patterns" must be a list of 1 to {MAX_PATTERNS} patterns.')
    return tuple(
        _entry({"built_in": fields} if isinstance(fields, str) else fields, number)
        for number, fields in enumerate(patterns, 1)
    )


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
    check_keys(fields, ("name", "rows", "use", "built_in"), place)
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

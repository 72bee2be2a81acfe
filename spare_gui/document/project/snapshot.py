"""All that a project holds, as it is at one moment. A job can read it while the window goes on."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from spare_engine.files.pattern_file import Entry
from spare_gui.document.document import State
from spare_gui.document.take import Take


@dataclass(frozen=True)
class Panel:
    """The value of each setting, whether it acts or not, and the gallery of patterns."""

    values: Mapping[str, Any]
    patterns: tuple[Entry, ...]
    forced: int | None  # The row of the pattern that alone takes part.


@dataclass(frozen=True)
class View:
    start: float
    stop: float
    selection: range | None
    playhead: int
    tab: str
    channel: int | None
    floor_db: int
    ceiling_db: int


@dataclass(frozen=True)
class Snapshot:
    recording: Path
    inputs: tuple[Path, ...]
    state: State
    slots: tuple[Take | None, ...]
    source: Take | None  # The take that Restore would start from.
    panel: Panel
    view: View

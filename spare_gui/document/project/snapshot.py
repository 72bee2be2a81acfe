"""All that a project holds, as it is at one moment. A job can read it while the window goes on."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from spare_engine.files.pattern_file import Entry
from spare_engine.steps.step import Step
from spare_gui.document.document import State
from spare_gui.document.take import Take


@dataclass(frozen=True)
class Panel:
    """The cards as in `Plan`, but with the patterns apart, as a gallery."""

    options: Mapping[str, Step]
    ticks: Mapping[str, bool]
    opened: str | None = field(compare=False)  # Looking changes nothing.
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

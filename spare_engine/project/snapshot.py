"""All that a project holds, as it is at one moment. A job can read it while the window goes on."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from spare_engine.edits.take import Take
from spare_engine.files.metadata import Marker
from spare_engine.files.pattern_file import Entry
from spare_engine.steps.step import Step

SLOTS = 4  # For takes to compare.


@dataclass(frozen=True)
class State:
    """`names` holds the takes, in their order. Edits go to the `working` one, heard or not."""

    names: Mapping[Take, str] = field(default_factory=dict)
    original: Take | None = None
    pair: tuple[Take, ...] = ()  # A and B.
    side: int = 0
    markers: tuple[Marker, ...] = ()
    working: Take | None = None


@dataclass(frozen=True)
class Panel:
    """The cards' settings, with the patterns apart, as a gallery."""

    options: Mapping[str, Step]
    ticks: Mapping[str, bool]
    opened: str | None = field(compare=False)  # Looking changes nothing.
    patterns: tuple[Entry, ...]
    forced: int | None  # The row of the pattern that alone takes part.
    channel: int | None = None  # The only one to restore.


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
    panel: Panel
    view: View

"""One version of the audio."""

from dataclasses import dataclass
from pathlib import Path

from spare_engine.audio import Audio
from spare_engine.files.decoders import Format
from spare_engine.noise_profile import NoiseProfile
from spare_engine.overloads import Clipping
from spare_engine.settings import Levels, Settings
from spare_gui.document.choices import Choices
from spare_gui.document.summary import Summary


@dataclass(frozen=True, eq=False)
class Take:
    """Audio with the record of how it came about. It never changes.

    A take is read from a `path`, restored from a `source` with `settings`, or degraded from a
    `source`. A declipped take keeps the `clipping` that it was repaired of.
    """

    name: str  # The first one; the document knows the present one.
    audio: Audio
    summary: Summary
    format: Format
    clipping: Clipping
    noise: NoiseProfile
    path: Path | None = None
    source: "Take | None" = None
    settings: Settings | None = None
    span: range | None = None  # The frames that were restored, if not all.
    seconds: float = 0.0
    choices: Choices | None = None  # Of a social run.
    note: str = ""  # How it was degraded.

    @property
    def length(self) -> int:
        return self.audio.shape[0]

    @property
    def levels(self) -> tuple[Levels, ...]:
        return self.clipping.levels

    @property
    def damaged(self) -> "Take":
        """The take with which this line of restorations began."""
        return self.source.damaged if self.settings and self.source else self

    @property
    def clipped_source(self) -> "Take":
        """The take that still has the flat tops. Declipping always starts from it."""
        declipped = self.settings and self.settings.task == "declip"
        return self.source.clipped_source if declipped and self.source else self

    @property
    def repaired(self) -> tuple[range, ...]:
        """The spans in which samples past the `levels` are rebuilt ones, and not clipped ones."""
        if self.source is None or self.clipped_source is self:
            return ()
        return (*self.source.repaired, self.span or range(self.length))

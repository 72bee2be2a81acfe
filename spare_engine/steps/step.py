"""What each step offers. One that repairs damage also has a `Kind`; any other is an `Effect`."""

from dataclasses import dataclass
from typing import Any, ClassVar, Self

from spare_engine.boxes import Boxes
from spare_engine.methods.settings import Settings
from spare_engine.options import Options
from spare_engine.region import EDGE_SECONDS


@dataclass(frozen=True, kw_only=True)
class Step(Options):
    """Something to do, with its options. With `if_found` it runs only if its damage is sure."""

    task: ClassVar[str]
    if_found: bool = False

    @property
    def title(self) -> str:
        return self.task.capitalize()

    @property
    def edge_seconds(self) -> float:
        """How long it takes to come in and to go out, inside a span that it is confined to."""
        return EDGE_SECONDS

    @property
    def by_hand(self) -> bool:
        """Whether it mends only the places that the user points at, and so searches nothing."""
        return False

    @property
    def boxes(self) -> Boxes:
        """The shapes in time and frequency that it keeps to, if it has such."""
        return ()

    @property
    def damage_options(self) -> dict[str, Any]:
        """Those that its detector heeds. The others only say how the damage is mended."""
        return {name: value for name, value in self.altered.items() if self.declared()[name].own}

    @property
    def damage_given(self) -> bool:
        """Whether its options say something of the damage itself."""
        return any(self.declared()[name].own for name in self.altered)

    @property
    def awaits_verdict(self) -> bool:
        """Whether the detector decides if it runs."""
        return self.if_found and not self.damage_given

    @property
    def acting(self) -> Self:
        """With the defaults for the options that have no effect."""
        return type(self)(if_found=self.if_found, **self.altered)

    @property
    def words(self) -> str:
        """Each choice and quantity that acts, and each other option that is not at its default."""
        parts = [
            option.words(self.values[name])
            for name, option in self.declared().items()
            if name != "method" and self.uses(name)
            if name in self.altered or option.choices or option.quantity
            if self.values[name] is not None
        ]
        return ", ".join(filter(None, parts))


@dataclass(frozen=True, kw_only=True)
class MethodStep(Step, Settings):
    """A step that the paper's methods can take."""

    @property
    def title(self) -> str:
        return "Rebuilt" if self.by_hand else f"{self.method.capitalize()} {self.task}"

"""What each step offers."""

from dataclasses import dataclass
from typing import ClassVar

from spare_engine.methods.settings import Settings
from spare_engine.options import Options


@dataclass(frozen=True, kw_only=True)
class Step(Options):
    """A repair with its options. With `if_found` it runs only if its damage is sure."""

    task: ClassVar[str]
    if_found: bool = False

    @property
    def by_hand(self) -> bool:
        """Whether it mends only the places that the user points at, so that others add to it."""
        return False

    @property
    def damage_given(self) -> bool:
        """Whether its options say something of the damage itself."""
        return any(self.declared()[name].own for name in self.altered)

    @property
    def awaits_verdict(self) -> bool:
        """Whether the detector decides if it runs."""
        return self.if_found and not self.damage_given


@dataclass(frozen=True, kw_only=True)
class MethodStep(Step, Settings):
    """A step that the paper's methods can take."""

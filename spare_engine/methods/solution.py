"""What a method hands back."""

from typing import NamedTuple

from spare_engine.framework.arrays import Floats


class Choice(NamedTuple):
    """The entropy that each pattern reached on a stretch of one channel. The highest won."""

    span: range
    entropies: tuple[float, ...]

    @property
    def winner(self) -> int:
        return self.entropies.index(max(self.entropies))


class Solution(NamedTuple):
    """The `estimate` of some frames, as (frames, length). The `choices` count in frames."""

    estimate: Floats
    iterations: int
    choices: tuple[Choice, ...] = ()

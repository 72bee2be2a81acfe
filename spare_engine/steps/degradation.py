"""How a kind declares a simulated degradation, for Degrade, Study and the examples."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from spare_engine.audio import Samples

ChunkProcessor = Callable[[Samples], Samples]  # It is given each chunk of a recording in turn.

PAPER_LEVELS = (0, 1, 3, 5, 10, 15, 20, 25, 30)
SNR_LIMITS = (-30, 100)


def with_position(function: Callable[[Samples, int, int], Samples]) -> ChunkProcessor:
    """The `function` of each chunk, and of the frames at which that starts and stops."""
    stop = 0

    def process(chunk: Samples) -> Samples:
        nonlocal stop
        start, stop = stop, stop + len(chunk)
        return function(chunk, start, stop)

    return process


class Degrader(NamedTuple):
    """Damage that is ready to `apply`, with its words.

    damage  the truth about it
    colour  a part of it that is no fault, and that the original must get too before it is compared
    """

    apply: ChunkProcessor
    damage: Any
    name: str
    note: str
    colour: ChunkProcessor | None = None


class Detail(NamedTuple):
    """What a degradation needs besides its amount. Its `name` is that of the flag.

    The `choices` have their words, and the first is the default. With none, it is a sound file.
    """

    name: str
    help: str
    choices: Mapping[str, str]


class DegradationSpec(NamedTuple):
    """A way to do the damage.

    prepare  takes the clean audio, its rate, an amount, a seed, a monitor, and any `detail`
    amount   what is counted in the `unit`. In dB, it is the SDR that the damage leaves.
    levels   the amounts that a study sweeps by default
    usual    the one that Degrade offers; in dBFS, it counts from the peak
    positive whether any amount over 0 will do, though Degrade's box ends at the lower limit
    """

    name: str
    title: str
    help: str
    prepare: Callable[..., Degrader]
    amount: str
    unit: str
    limits: tuple[float, float]
    levels: tuple[float, ...] = PAPER_LEVELS
    usual: float = 10
    seeded: bool = False
    positive: bool = False
    detail: Detail | None = None

    @property
    def label(self) -> str:
        return self.amount[0].upper() + self.amount[1:]

    @property
    def heading(self) -> str:
        """Of a column or an axis of amounts."""
        return f"{f'Input {self.amount}' if self.unit == 'dB' else self.label} ({self.unit})"

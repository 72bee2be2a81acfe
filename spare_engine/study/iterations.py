"""What the loop did to one frame, iteration by iteration."""

from dataclasses import dataclass, field
from typing import NamedTuple

from spare_engine.audio import Samples
from spare_engine.framework.arrays import Mask
from spare_engine.framework.bounds import Levels
from spare_engine.framework.patterns import Pattern
from spare_engine.methods.settings import Settings


class Iteration(NamedTuple):
    """One iteration. Signals are without the window, and spectra are the amplitudes of sines."""

    number: int  # From 1, counting the pattern trials.
    candidate: Samples  # Z − U, before the projection.
    estimate: Samples  # After it.
    before: Samples  # M·W + U.
    after: Samples  # Z.
    threshold: float  # Plain: the least amplitude kept. Social: μ / √‖Γ‖₀, the least RMS one.
    residual: float  # ‖M·W − Z‖ / ‖M·W‖, over the block.
    distance: float  # Denoising: the candidate's distance from Y over ε, over the block.
    sdr: float | None  # Of the windowed estimate, where an original is given.
    pattern: Pattern | None
    trial: bool


@dataclass
class Trace:
    """The frame that begins at sample `start`, and its `steps`. A long run keeps only some.

    Under coloured noise the signals are the whitened ones that the loop works on.
    """

    settings: Settings
    rate: float
    start: int
    observed: Samples
    original: Samples | None
    levels: Levels | None  # Only where samples are unknown.
    clipped: Mask
    tolerance: float
    fault: str = "clipped"
    steps: list[Iteration] = field(default_factory=list)

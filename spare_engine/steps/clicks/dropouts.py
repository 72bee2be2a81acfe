"""Dropout detection: runs of zeros, or of one held value, that start and end abruptly."""

from collections.abc import Iterator

import numpy as np

from spare_engine.audio import Samples, runs_in
from spare_engine.steps.clicks.events import LONGEST_SECONDS

_SHORTEST_SECONDS, _FEWEST_SAMPLES = 0.0003, 5
_EDGE_SECONDS, _AROUND_SECONDS = 0.002, 0.02
_BUFFER_SECONDS = 0.06  # A longer silence may well be an edit.
_MOST_RUNS = 400  # In a chunk. More are the steps or the flat tops of the signal itself.
_STEPPED = 0.2  # The share of repeated samples from which a signal is too coarse to tell.
# For a short run and a long one: the least level beside it, as a share of the sound's own, and
# the least that the quieter side has of the louder. A gate closes on a sound that has died away.
_LEAST_LEVEL, _LEAST_BALANCE = (0.02, 0.3), (0.08, 0.5)
_FADED = 0.15
_BY_CHANCE = 1e-10  # At most, that rounding alone gives so many equal samples.


def reach(rate: float) -> int:
    """How many frames it takes on either side of a dropout's start to judge it."""
    return round((LONGEST_SECONDS + _AROUND_SECONDS) * rate) + 2


def dropouts(signal: Samples, rate: float) -> Iterator[tuple[int, int]]:
    """Of some seconds of one channel."""
    same = signal[1:] == signal[:-1]
    if not (same[1:] & same[:-1]).any():
        return
    starts, stops = runs_in(same).T
    lengths, values = stops + 1 - starts, signal[starts]
    likely = (lengths >= max(_SHORTEST_SECONDS * rate, _FEWEST_SAMPLES)) & (starts > 0)
    likely &= (lengths <= LONGEST_SECONDS * rate) & (stops + 1 < len(signal))
    likely &= (values > signal.min()) & (values < signal.max())
    if 0 < likely.sum() <= _MOST_RUNS:
        scaled = signal / np.float64(np.abs(signal).max())
        level = float(scaled.std())
        for start, stop in zip(starts[likely].tolist(), (stops[likely] + 1).tolist(), strict=True):
            if _is_abrupt(scaled, start, stop, level, rate):
                yield start, stop


def _is_abrupt(signal: Samples, start: int, stop: int, level: float, rate: float) -> bool:
    around, edge = round(_AROUND_SECONDS * rate), round(_EDGE_SECONDS * rate)
    sides = signal[max(start - around, 0) : start][::-1], signal[stop : stop + around]
    both, value, long = np.concatenate(sides), signal[start], stop - start > _BUFFER_SECONDS * rate
    if not both.min() < value < both.max() or np.mean(np.diff(both) == 0) > _STEPPED:
        return False
    if _by_rounding(sides, edge) ** (stop - start - 1) > _BY_CHANCE:
        return False
    levels = [float(side.std()) for side in sides]
    # Beside a fade or a round top, the signal is still near the run's own value.
    near = [float(np.abs(side[:edge] - value).max()) for side in sides]
    steps = max(abs(side[0] - value) for side in sides)
    return (
        min(levels) > max(_LEAST_LEVEL[long] * level, _LEAST_BALANCE[long] * max(levels))
        and all(one > _FADED * own for one, own in zip(near, levels, strict=True))
        and bool(steps > _FADED**2 * min(levels))
    )


def _by_rounding(sides: tuple[Samples, Samples], edge: int) -> float:
    """Roughly the chance that a sample equals the one before, so near to a run."""
    values = np.unique(np.concatenate(sides))
    steps = np.concatenate([np.abs(np.diff(side[:edge])) for side in sides])
    quantum = float(np.diff(values).min())
    return quantum / (quantum + float(steps.mean())) if len(steps) else 1

"""Detection of overloads that wrapped round to the opposite sign, as in integer overflow."""

import numpy as np

from spare_engine.audio import Audio, Samples
from spare_engine.framework.arrays import Indices
from spare_engine.monitor import Monitor
from spare_engine.steps.clipping.block_peaks import BLOCK, BlockPeaks
from spare_engine.steps.clipping.overloads import Wraps

_CLEAR_JUMP = 1.6  # In peaks. From rail to rail it is 2.
_TURNS = np.array([0, 1, -1, 2, -2])
_LOUDNESS_COST = 0.003  # Against the steps' own: just enough to bring a lost path home.
_MOST_SUSPECTS = 256


def detect_wraps(
    audio: Audio, survey: BlockPeaks, channel: int, wrapped: bool | None, monitor: Monitor
) -> Wraps | None:
    """A wrap is a jump from rail to rail, in a signal that was heading for the rail, and back.

    If the user has set `wrapped`, each such jump is taken for one, or none is.
    """
    peak = float(survey.peaks[:, channel].max())
    clear = np.flatnonzero(survey.steps[channel] > _CLEAR_JUMP * peak)[:_MOST_SUSPECTS] * BLOCK
    flat_tops = (survey.peaks[:, channel] == peak).any(axis=0) & (survey.steps[channel] < peak)
    if wrapped is False or not len(clear) or (not wrapped and flat_tops.sum() > 2 + len(clear) / 4):
        return None
    blocks = [audio[max(start - 2, 0) : start + BLOCK][:, channel] for start in clear.tolist()]
    if not ((slope := _slope_at_jumps(np.concatenate(blocks) / peak)) or wrapped):
        return None
    # No sample need have met the rail, but the more jumps there are, the nearer one came.
    rail = 1.0 if 0 <= 1 - peak <= 2**-14 + 2 * slope / len(clear) else peak

    places, steps, sums = _jumps(audio, channel, 2 * rail, monitor)
    turns = _lost_turns(steps, np.diff(places, append=audio.shape[0]), sums, monitor)
    changes = np.flatnonzero(np.diff(turns, prepend=0))
    found = Wraps(rail, places[changes], turns[changes].astype(np.int8))
    return found if len(found.places) else None


def _slope_at_jumps(signal: Samples) -> float:
    """The usual step just before a jump, or 0 if the jumps are the signal's own. Its peak is 1."""
    steps = np.diff(signal)
    sizes = np.abs(steps)
    jumps = 1 + np.flatnonzero((sizes[1:] > _CLEAR_JUMP) & (sizes[:-1] < 1))
    if not len(jumps):
        return 0.0
    approach = -np.sign(steps[jumps]) * steps[jumps - 1]
    around = sizes[np.clip(jumps[:, None] + np.arange(-8, 9), 0, len(sizes) - 1)]
    on_rail = np.abs(signal) > 0.999
    arrivals = sizes[:-1][on_rail[1:-1] & (steps[1:] == 0) & (steps[:-1] != 0)]
    own = (
        abs(np.sign(steps[sizes > 1]).mean()) > 0.9,  # A sawtooth only ever jumps one way.
        np.mean(approach > 1e-3) < 0.4 or np.mean(approach < 0) > 0.3,  # A square wave never rises.
        np.sum((around > 0.7) & (around < 1.3)) > np.sum(around > _CLEAR_JUMP),  # Hiss, cymbals.
        np.mean(around > 1) > 0.4,  # The same, clipped.
        np.sum(arrivals < 1) > 2 + np.sum(arrivals > 1) / 4,  # Flat tops, reached without a jump.
    )
    return 0.0 if any(own) else float(np.quantile(approach, 0.75))


def _jumps(
    audio: Audio, channel: int, turn: float, monitor: Monitor
) -> tuple[Indices, Samples, Samples]:
    """The frame after each large step, the step, and the sum of the samples until the next.

    Samples count in turns.
    """
    parts, start, total, last = [], 0, 0.0, audio[:1][0, channel] / np.float64(turn)
    for chunk in Monitor(cancelled=monitor.cancelled).chunks(audio):
        signal = chunk[:, channel] / np.float64(turn)
        steps, sums = np.diff(signal, prepend=last), total + np.cumsum(signal)
        at = np.flatnonzero(np.abs(steps) > 0.35)
        parts.append((start + at, steps[at], sums[at] - signal[at]))
        start, total, last = start + len(signal), sums[-1], signal[-1]
    places, steps, sums = map(np.concatenate, zip(*parts, strict=True))
    return places, steps, np.diff(sums, append=total)


def _lost_turns(steps: Samples, lengths: Indices, sums: Samples, monitor: Monitor) -> Indices:
    """The turns after each step that leave the smallest steps and the least energy (Viterbi)."""
    cost = np.where(_TURNS == 0, 0, np.inf)
    changes = _TURNS[:, None] - _TURNS
    came_from = np.empty((len(steps), len(_TURNS)), np.int8)
    for index, (step, length, total) in enumerate(zip(steps, lengths, sums, strict=True)):
        monitor.check()
        paths = cost + (step + changes) ** 2
        came_from[index] = paths.argmin(axis=1)
        cost = paths.min(axis=1) + _LOUDNESS_COST * _TURNS * (2 * total + _TURNS * length)
    states, state = np.empty(len(steps), np.int64), cost.argmin()
    for index in reversed(range(len(steps))):
        states[index], state = state, came_from[index, state]
    return np.asarray(_TURNS[states])

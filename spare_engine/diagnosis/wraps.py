"""Finding overloads that wrapped round to the opposite sign, as integers do when they overflow."""

import numpy as np

from spare_engine.audio import Audio, Samples
from spare_engine.diagnosis.survey import BLOCK, Survey
from spare_engine.framework.arrays import Indices
from spare_engine.monitor import Monitor
from spare_engine.overloads import Wraps

_CLEAR_JUMP = 1.6  # In peaks. From rail to rail it is 2.
_TURNS = np.array([0, 1, -1, 2, -2])
_LOUDNESS_COST = 0.003  # Against the steps' own: just enough to bring a lost path home.
_MOST_SUSPECTS = 256


def find_wraps(audio: Audio, survey: Survey, channel: int, monitor: Monitor) -> Wraps | None:
    """A wrap is a jump from rail to rail, in a signal that was heading for the rail, and back."""
    peak = float(survey.peaks[:, channel].max())
    clear = np.flatnonzero(survey.steps[channel] > _CLEAR_JUMP * peak)[:_MOST_SUSPECTS] * BLOCK
    blocks = [audio[max(start - 2, 0) : start + BLOCK][:, channel] for start in clear.tolist()]
    if not blocks or not (slope := _slope_at_jumps(blocks, peak)):
        return None
    # No sample need have met the rail, but the more jumps there are, the nearer one came.
    rail = 1.0 if 0 <= 1 - peak <= 2**-14 + 2 * slope / len(clear) else peak

    places, steps, sums = _jumps(audio, channel, 2 * rail, monitor)
    turns = _lost_turns(steps, np.diff(places, append=audio.shape[0]), sums, monitor)
    changes = np.flatnonzero(np.diff(turns, prepend=0))
    found = Wraps(rail, places[changes], turns[changes].astype(np.int8))
    return found if len(found.places) else None


def _slope_at_jumps(blocks: list[Samples], peak: float) -> float:
    """The usual step just before a jump, or 0 if the jumps are the signal's own.

    Noise is rough all over, a square wave does not rise before it jumps, a sawtooth only ever
    jumps one way, and clipping stays at the rail.
    """
    steps = np.concatenate([np.diff(block) for block in blocks])
    jumps = 1 + np.flatnonzero(
        (np.abs(steps[1:]) > _CLEAR_JUMP * peak) & (np.abs(steps[:-1]) < peak)
    )
    directions = np.sign(steps[jumps])
    if not len(jumps) or abs(np.sign(steps[np.abs(steps) > peak]).mean()) > 0.9:
        return 0.0
    approach = -directions * steps[jumps - 1]
    rising = np.mean(approach > 1e-3 * peak) > 0.4 and np.mean(approach < 0) < 0.3
    smooth = np.median(np.abs(steps)) < 0.5 * peak
    flat_topped = sum(np.sum(np.abs(block) == peak) for block in blocks) > 4 * len(jumps)
    return float(np.quantile(approach, 0.75)) if rising and smooth and not flat_topped else 0.0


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

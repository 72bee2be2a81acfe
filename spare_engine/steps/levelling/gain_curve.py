"""The gain that brings voices to one loudness. Levels are in dB, for each tenth of a second."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from spare_engine.audio import Samples, runs_in
from spare_engine.framework.arrays import Mask

MOST_DB = 30

_OVER_FLOOR_DB, _UNDER_TOP_DB = 9, 42  # Where a voice lies.
_FEWEST_STEPS, _SHORTEST_RUN = 15, 3
_APART_DB = 6  # By which a channel's share must swing, for it to be a microphone of its own.
_SYLLABLE, _PHRASE, _SPEAKER = 5, 25, 201  # In steps.
_SAME_VOICE_DB, _GATE_DB = 3, 20
_AHEAD, _RAMP = 4, 3  # In steps.
_BLEED_DB = 20  # How far another's voice stays under its own microphone.


class Levelling(NamedTuple):
    """The gain in `decibels` as (channels, steps), and the `spread` of the voices' loudness."""

    decibels: Samples
    spread: float


def levelling(powers: Samples) -> Levelling:
    """From the K-weighted `powers`. Channels that hold one image get one gain."""
    levels = 10 * np.log10(powers + 1e-20 + 1e-9 * powers.max(initial=0))
    whole = 10 * np.log10(np.sum(10 ** (levels / 10), axis=0, keepdims=True))
    turns = _turns(levels, _speaking(whole[0]))
    if turns is None:
        levels, turns = whole, _speaking(whole[0])[None]
    tracks = np.full(levels.shape, np.nan)
    for track, own, turn in zip(tracks, levels, turns, strict=True):
        if turn.sum() >= _FEWEST_STEPS:
            track[turn] = _loudness(own, turn)
    if np.isnan(tracks).all():
        return Levelling(np.zeros(powers.shape), 0)
    low, target, high = np.nanquantile(tracks, [0.05, 0.85, 0.95])
    curves = []
    for own, track in zip(levels, tracks, strict=True):
        gains = _held((target - track).clip(-MOST_DB, MOST_DB))
        others = np.isnan(track) & ~np.isnan(tracks).all(axis=0)
        if others.any():
            most = max(target - _BLEED_DB - _mean_level(own[others]), 0)
            ducked = _held(np.where(others, most, np.where(np.isnan(track), np.nan, MOST_DB)))
            gains = np.minimum(gains, ducked)
        curves.append(_windows(_windows(gains, _RAMP).min(axis=1), _RAMP).mean(axis=1))
    return Levelling(np.broadcast_to(curves, powers.shape), float(high - low))


def _speaking(levels: Samples) -> Mask:
    """Steps that rise over the floor, for longer than a tick does."""
    if len(levels) < _FEWEST_STEPS:
        return np.zeros(len(levels), bool)
    floor, top = np.quantile(levels, [0.05, 0.97])
    # Sound without a pause has no floor to rise over.
    least = max(min(floor + _OVER_FLOOR_DB, top - _OVER_FLOOR_DB), top - _UNDER_TOP_DB)
    loud = levels > least
    for start, stop in runs_in(np.convolve(loud, np.ones(3), "same") > 0):
        loud[start:stop] &= loud[start:stop].sum() >= _SHORTEST_RUN
    return np.asarray(loud)


def _turns(levels: Samples, speaking: Mask) -> Mask | None:
    """When each channel's own speaker talks, if they have a microphone each."""
    if len(levels) < 2 or speaking.sum() < _FEWEST_STEPS:
        return None
    shares = levels - levels.mean(axis=0)
    least, most = np.quantile(shares[:, speaking], [0.04, 0.96], axis=1, keepdims=True)
    if (most - least).max() < _APART_DB:
        return None
    nearest = (shares - (least + most) / 2).argmax(axis=0)
    turns = np.array([_speaking(own) & (nearest == n) for n, own in enumerate(levels)])
    return turns if np.sum(turns.sum(axis=1) >= _FEWEST_STEPS) > 1 else None


def _loudness(levels: Samples, speaking: Mask) -> Samples:
    """Of the voice in each step that is `speaking`. A median keeps the step at a change of speaker.

    Then each step gets the mean power of those nearby that seem to be of the same voice.
    """
    vowels = _windows(np.where(speaking, levels, -np.inf), _SYLLABLE).max(axis=1)[speaking]
    levels, rough = levels[speaking], np.median(_windows(vowels, _PHRASE), axis=1)
    # Beside a louder voice, the first step of a quiet one may be mistaken, but never the reverse.
    powers, tops = 10 ** (levels / 10), np.maximum(rough, levels - 2 * _SAME_VOICE_DB)
    sums, counts = np.zeros((2, len(levels)))
    counted = np.where(levels > tops - _GATE_DB, 1, 1e-6)  # A quiet voice's rest is in the noise.
    around = (_windows(one, _SPEAKER).T for one in (tops, powers, counted))
    for other, power, weight in zip(*around, strict=True):
        alike = weight * np.exp(-0.5 * ((other - tops) / _SAME_VOICE_DB) ** 2)
        sums, counts = sums + alike * power, counts + alike
    return np.asarray(10 * np.log10(sums / counts))


def _held(gains: Samples) -> Samples:
    """A pause, which is NaN, keeps the gain before it until just ahead of the next words."""
    known = np.flatnonzero(~np.isnan(gains))
    if not len(known):
        return np.zeros(len(gains))
    steps = np.arange(len(gains))
    after = known[np.searchsorted(known, steps).clip(max=len(known) - 1)]
    before = known[(np.searchsorted(known, steps, "right") - 1).clip(0)]
    return np.asarray(gains[np.where(after - steps <= _AHEAD, after, before)])


def _mean_level(levels: Samples) -> float:
    return float(10 * np.log10(np.mean(10 ** (levels / 10))))


def _windows(values: Samples, count: int) -> Samples:
    """An odd `count` around each."""
    return sliding_window_view(np.pad(values, count // 2, "reflect"), count)

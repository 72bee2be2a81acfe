"""Hum or programme: a grade for a series in one excerpt, and a verdict from all of them.

The pitch of the mains is evidence in itself. At any other pitch a series must be steadier than an
instrument, and outlast the programme. With no programme over it, either may be the content.
"""

import math
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from spare_engine.steps.finding import Verdict
from spare_engine.steps.hum.baseband import Flags, Real
from spare_engine.steps.hum.harmonics import HarmonicSeries, clear_lines
from spare_engine.steps.hum.peaks import is_mains

# Local SNR, in dB.
_MAINS_DB = 20
# (local SNR, ripple) in dB. The notes of sampled instruments reach the first, but not the second.
_STEADY = (25, -25)
_RIGID = (40, -35)

# Isolation, in dB. The lines of a sequenced loop have less, as its tempo puts others beside them.
_CROWDED_DB = 10
_NOISE_CREST_DB = 14  # The highest peak of noise, over its mean. A higher one is a sideband.
# What `_evidence` must reach.
_MAINS_PLAIN, _MAINS_CERTAIN = 10, 22
_MACHINE_WEAK, _MACHINE_PLAIN, _MACHINE_CERTAIN = 18, 22, 35

# Shares of the time.
_MOSTLY_HELD = 0.7
_HALF_HELD = 0.45
_NEVER_MISSED = 0.05

# Loudness against the recording, in dB.
_AUDIBLE_DB = -45
_PLAIN_DB = -30
_BASS_HZ = 200  # Below this, a line must be ever stronger to be heard.

_LEAST_SECONDS = 3  # Any note may be held for less.
_LEAST_PROGRAMME, _AMPLE_PROGRAMME = 0.05, 0.15
_MOST_OVER_PROGRAMME = 2  # A machine with more power than that is what was recorded.
_HIGHEST_NOTE_HZ = 2_100
_NEAR_CENTS = 15
_EXACT_CENTS = 3
_NO_WANDER = 2e-5


class Grade(IntEnum):
    """`PLAIN` is enough for a series that lasts. `CERTAIN` is not chance, even among hundreds."""

    NONE = 0
    WEAK = 1
    PLAIN = 2
    CERTAIN = 3


class Context(NamedTuple):
    """An excerpt's length and `programme_share`, and the whole recording's `rms`."""

    seconds: float
    programme: float
    rms: float


def grade(series: HarmonicSeries, context: Context) -> Grade:
    """How much one excerpt's series looks like hum, buzz or whine worth removing."""
    return (_mains_grade if is_mains(series.fundamental) else _machine_grade)(series, context)


def verdict_of(fundamental: float, grades: Sequence[Grade], share: float) -> Verdict:
    """On a series that is seen in this `share` of the recording's excerpts, with these `grades`."""
    best = max(grades)
    if is_mains(fundamental):
        enough = Grade.PLAIN if 3 * share >= 1 else Grade.CERTAIN
    elif 3 * share > (2 if _cents_from_note(fundamental) < _NEAR_CENTS else 1):
        enough = Grade.PLAIN
    else:  # A drone may last as long.
        return Verdict.POSSIBLE if best is Grade.CERTAIN else Verdict.NONE
    if best >= enough:
        return Verdict.SURE
    return Verdict.POSSIBLE if best == enough - 1 else Verdict.NONE


def _mains_grade(series: HarmonicSeries, context: Context) -> Grade:
    clear = clear_lines(series)
    held = clear & (series.local_snr > _MAINS_DB) & (series.held > _HALF_HELD)
    if context.programme < _LEAST_PROGRAMME:
        # This may be a test tone, a chord, or what clipping makes of them. So the fundamental
        # must be plain, or else the second harmonic with the fourth, as from a rectifier.
        held[:, 1:2] &= clear[:, 3:4].any()
        held[:, 2:] = False
        return Grade.WEAK if _loudness(series, held, context.rms) > _PLAIN_DB else Grade.NONE
    if not held.any() or _loudness(series, clear, context.rms) < _AUDIBLE_DB:
        return Grade.NONE
    if context.programme < _AMPLE_PROGRAMME and _drowns(series, context):
        return Grade.WEAK
    # At this pitch a line that is buried counts too, but one that pulses with a beat counts less.
    sidebands = np.maximum(series.local_snr - series.isolation - _NOISE_CREST_DB, 0)
    evidence = _evidence(series.isolation - 2 * sidebands, clear)
    if evidence > _MAINS_CERTAIN and context.seconds > _LEAST_SECONDS:
        return Grade.CERTAIN
    return Grade.PLAIN if evidence > _MAINS_PLAIN else Grade.WEAK


def _machine_grade(series: HarmonicSeries, context: Context) -> Grade:
    if context.seconds < _LEAST_SECONDS or context.programme < _LEAST_PROGRAMME:
        return Grade.NONE
    cents, clear = _cents_from_note(series.fundamental), clear_lines(series)
    if cents < _EXACT_CENTS and series.wander < _NO_WANDER:
        return Grade.NONE  # A synthesiser's drone.
    decibels = _loudness(series, clear, context.rms)
    evidence = _evidence(series.isolation, clear & (series.held > _HALF_HELD))
    lasting = (series.held > _MOSTLY_HELD) & (series.missed < _NEVER_MISSED)
    if not lasting.any() or decibels < _AUDIBLE_DB or evidence < _MACHINE_WEAK:
        return Grade.NONE
    local_snr, ripple = _STEADY if cents > _NEAR_CENTS and decibels > _PLAIN_DB else _RIGID
    steady = lasting & (series.local_snr > local_snr) & (series.ripple < ripple)
    if not steady.any() or evidence < _MACHINE_PLAIN or _drowns(series, context):
        return Grade.WEAK
    return Grade.CERTAIN if evidence > _MACHINE_CERTAIN and cents > _NEAR_CENTS else Grade.PLAIN


def _drowns(series: HarmonicSeries, context: Context) -> bool:
    share = np.sum((series.levels[clear_lines(series)] / context.rms) ** 2) / 2
    return bool(share > _MOST_OVER_PROGRAMME * context.programme)


def _evidence(isolation: Real, chosen: Flags) -> float:
    """The `chosen` lines' isolation in the best channel, in dB. Each further line counts less."""
    spare = -np.sort(-np.maximum(isolation - _CROWDED_DB, 0) * chosen, axis=1)
    return float((spare / np.arange(1, spare.shape[1] + 1)).sum(axis=1).max())


def _loudness(series: HarmonicSeries, chosen: Flags, rms: float) -> float:
    """How loud the `chosen` lines are against a recording with this `rms`, in dB."""
    heard = (series.levels / rms) ** 2 / 2 / (1 + (_BASS_HZ / series.hertz) ** 2)
    return 10 * math.log10(heard[chosen].sum() + 1e-20)


def _cents_from_note(hertz: float) -> float:
    """The distance from the nearest note at concert pitch, if instruments play that high."""
    semitones = 12 * math.log2(hertz / 440)
    return 100 * abs(semitones - round(semitones)) if hertz < _HIGHEST_NOTE_HZ else math.inf

"""Telling hum from held notes, and from lines that no one would hear.

The pitch of the mains is evidence in itself. At any other pitch a series must be steadier than
an instrument, lie under a programme, and outlast it.
"""

import math

import numpy as np

from spare_engine.damage.hum.measuring import Series
from spare_engine.damage.hum.series import is_mains
from spare_engine.damage.hum.slow import Flags

# Clarity, in dB.
_MAINS_DB = 20
_CLEAR_DB = 16
# (clarity, ripple) in dB. The notes of sampled instruments reach the first, but not the second.
_STEADY = (25, -25)
_RIGID = (40, -35)

# Shares of the time.
_MOSTLY_HELD = 0.7
_HALF_HELD = 0.45
_PARTLY_HELD = 0.4
_NEVER_MISSED = 0.05
_SELDOM_MISSED = 0.15

# Levels against the strongest line of the series.
_WEAKEST_BURIED = 0.03
_WEAKEST = 3e-4  # Below that, rounding errors look like lines.

# Loudness against the recording, in dB.
_AUDIBLE_DB = -45
_PLAIN_DB = -30
_BASS_HZ = 200  # Below this, a line must be ever stronger to be heard.

_LEAST_SECONDS = 3  # Any note may be held for less.
_LEAST_CHANGING = 0.1
_HIGHEST_NOTE_HZ = 2_100
_NEAR_CENTS = 15
_EXACT_CENTS = 3
_NO_WANDER = 2e-5


def is_mains_hum(series: Series, changing: float, rms: float) -> bool:
    """Whether one excerpt's series, which is at the pitch of the mains, is hum worth removing.

    `changing` is the excerpt's `changing_share`, and `rms` is that of the whole recording.
    """
    clear = clear_lines(series)
    sure = clear & (series.clarity > _MAINS_DB) & (series.held > _HALF_HELD)
    if changing > _LEAST_CHANGING:
        return bool(sure.any()) and _loudness(series, clear, rms) > _AUDIBLE_DB
    # With no programme, this may be a test tone, a chord, or what clipping makes of them. So the
    # fundamental must be plain, or else the second harmonic with the fourth, as from a rectifier.
    sure[:, 1:2] &= clear[:, 3:4].any()
    sure[:, 2:] = False
    return _loudness(series, sure, rms) > _PLAIN_DB


def is_machine(series: Series, seconds: float, changing: float, rms: float) -> bool:
    """Whether one excerpt's series looks like buzz or whine worth removing."""
    if seconds < _LEAST_SECONDS or changing < _LEAST_CHANGING:
        return False
    cents = _cents_from_note(series.fundamental)
    if cents < _EXACT_CENTS and series.wander < _NO_WANDER:
        return False  # A synthesiser's drone.
    decibels = _loudness(series, clear_lines(series), rms)
    clarity, ripple = _STEADY if cents > _NEAR_CENTS and decibels > _PLAIN_DB else _RIGID
    lasting = (series.held > _MOSTLY_HELD) & (series.missed < _NEVER_MISSED)
    sure = lasting & (series.clarity > clarity) & (series.ripple < ripple)
    return bool(sure.any()) and decibels > _AUDIBLE_DB


def lasts(fundamental: float, seen: int, excerpts: int) -> bool:
    """Whether a series that is `seen` in so many of the `excerpts` outlasts any drone."""
    if is_mains(fundamental):
        return True
    thirds = 2 if _cents_from_note(fundamental) < _NEAR_CENTS else 1
    return 3 * seen > thirds * excerpts


def clear_lines(series: Series) -> Flags:
    """The lines that are there throughout, beyond doubt."""
    clear = (series.clarity > _CLEAR_DB) & (series.missed < _SELDOM_MISSED)
    held = clear & (series.held > _PARTLY_HELD)
    strongest = (series.levels * held).max(axis=1, keepdims=True)
    # A sequenced beat has faint lines at all multiples of its tempo, but they come in bursts.
    buried = clear & (series.levels > _WEAKEST_BURIED * strongest) & (strongest > 0)
    return np.asarray((held | buried) & (series.levels > _WEAKEST * strongest))


def _loudness(series: Series, chosen: Flags, rms: float) -> float:
    """How loud the `chosen` lines are against a recording with this `rms`, in dB."""
    heard = (series.levels / rms) ** 2 / 2 / (1 + (_BASS_HZ / series.hertz) ** 2)
    return 10 * math.log10(heard[chosen].sum() + 1e-20)


def _cents_from_note(hertz: float) -> float:
    """The distance from the nearest note at concert pitch, if instruments play that high."""
    semitones = 12 * math.log2(hertz / 440)
    return 100 * abs(semitones - round(semitones)) if hertz < _HIGHEST_NOTE_HZ else math.inf

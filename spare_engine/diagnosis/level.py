"""Peak level and decibels."""

import math

import numpy as np

from spare_engine.audio import Audio
from spare_engine.monitor import UNWATCHED, Monitor


def peak(audio: Audio, monitor: Monitor = UNWATCHED) -> float:
    """The largest magnitude in any channel."""
    return max((float(np.abs(chunk).max()) for chunk in monitor.chunks(audio)), default=0.0)


def to_db(amplitude: float) -> float:
    """An amplitude of either sign, in dB relative to full scale."""
    return 20 * math.log10(abs(amplitude)) if amplitude else -math.inf


def from_db(decibels: float) -> float:
    return float(10 ** (decibels / 20))

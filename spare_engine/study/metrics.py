"""How close audio is to its original."""

import math

import numpy as np

from spare_engine.audio import Audio, chunks
from spare_engine.monitor import UNWATCHED, Monitor


def sdr(original: Audio, other: Audio, monitor: Monitor = UNWATCHED) -> float:
    """The original's energy over the error's, in dB. With additive noise, this is the SNR."""
    signal = error = 0.0
    for clean, damaged in zip(monitor.chunks(original), chunks(other), strict=True):
        signal += float(np.sum(np.square(clean, dtype=np.float64)))
        error += float(np.sum(np.square(clean - damaged, dtype=np.float64)))
    if error == 0:
        return math.inf
    return 10 * math.log10(signal / error) if signal else -math.inf

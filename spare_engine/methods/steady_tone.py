"""A beep as one sinusoid that is switched on and off.

A mask cannot part two sounds in one cell. This can, as it knows the beep's phase.
"""

import numpy as np

from spare_engine.audio import Samples
from spare_engine.framework.arrays import Floats
from spare_engine.framework.framing import fast_size

_PADDING = 8
_SMOOTHING_SECONDS, _LEAST_SECONDS = 0.006, 0.05
_ON = 0.95  # Of its usual size.
_MOST_UNEXPLAINED = 0.1


def steady_tone(signal: Floats, guess: Floats, rate: float) -> Floats | None:
    """In a `signal` of shape (channels, samples), if the `guess` at the intruder is such a tone."""
    count = signal.shape[1]
    if count < _LEAST_SECONDS * rate or not guess.any():
        return None
    carrier = np.exp(2j * np.pi * _cycles(guess) * np.arange(count))
    sizes = guess @ carrier.conj()
    turned = ((sizes.conj() @ signal) * carrier.conj()).real
    window = np.hanning(round(_SMOOTHING_SECONDS * rate) | 1)
    envelope = np.convolve(turned, window, "same") / np.convolve(np.ones(count), window, "same")
    if (usual := np.quantile(envelope, 0.6)) <= 0:
        return None
    envelope = (envelope / usual).clip(0, 1)
    first, last = np.flatnonzero(envelope > _ON)[[0, -1]]
    envelope[first:last] = 1
    wave = envelope * carrier
    tone = np.outer(2 * (signal @ wave.conj()) / (envelope @ envelope), wave).real
    fits = np.sum((guess - tone) ** 2) < _MOST_UNEXPLAINED * np.sum(guess**2)
    return tone.astype(np.float32) if fits else None


def _cycles(signal: Samples) -> float:
    """Its strongest frequency in cycles per sample, between the bins of a padded transform."""
    size = fast_size(_PADDING * signal.shape[1])
    power = (np.abs(np.fft.rfft(signal, size)) ** 2).sum(axis=0, dtype=np.float64)
    peak = 1 + int(power[1:-1].argmax())
    below, own, above = np.log(power[peak - 1 : peak + 2] + 1e-30)
    return float(peak + (below - above) / (2 * min(below - 2 * own + above, -1e-9))) / size

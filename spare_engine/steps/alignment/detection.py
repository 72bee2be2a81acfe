"""How the two channels of a pair differ, by generalised cross-correlation. See docs/align.md."""

from dataclasses import dataclass

import numpy as np

from spare_engine.audio import Audio, Samples, chunks
from spare_engine.monitor import Monitor
from spare_engine.steps.finding import Finding

_FRAME_SECONDS, _FRAMES, _FEWEST_FRAMES = 0.1, 96, 12
_BAND_HZ = (100, 12000)
_RANGE = 1e-5  # Fainter bins, against the loudest, count for less.
_LONGEST_SECONDS, _LEAST_SECONDS = 0.002, 6e-6
_UPSAMPLING = 32
_FEWEST_BINS = 80  # With fewer, a delay cannot be told from a phase or a polarity.
# The likeness of the channels once they are aligned, and how much aligning must add to it.
_RELATED, _BETTER, _MONO = 0.6, 0.05, 0.97
_DEAD = 0.01  # A channel's peak, against the other's.


@dataclass(frozen=True, eq=False)
class Misalignment(Finding):
    """The right channel is late by `delay` samples, and perhaps `reversed`. Or one is `dead`."""

    delay: float = 0
    reversed: bool = False
    dead: int | None = None

    @property
    def present(self) -> bool:
        return bool(self.delay or self.reversed or self.dead is not None)


def detect_misalignment(audio: Audio, rate: float, monitor: Monitor) -> Misalignment:
    """It is sure only of a mono source, since spaced microphones differ on purpose."""
    (frames, channels), length = audio.shape, round(_FRAME_SECONDS * rate)
    count = min(2 * frames // length - 1, _FRAMES)
    if channels != 2 or count < _FEWEST_FRAMES:
        return Misalignment()
    starts = np.linspace(0, frames - length, count).astype(int).tolist()
    sampled = np.array([audio[start : start + length].T for start in starts], np.float64)
    sampled -= sampled.mean(axis=2, keepdims=True)
    peaks = np.abs(sampled).max(axis=(0, 2))
    if peaks.min() <= _DEAD * peaks.max():
        return Misalignment(dead=(dead := _dead(audio, monitor)), doubtful=dead is not None)
    spectra = np.fft.rfft(sampled / peaks[:, None] * np.hanning(length))
    powers, hertz = np.mean(np.abs(spectra) ** 2, axis=0), np.fft.rfftfreq(length, 1 / rate)
    level = np.sqrt(powers.prod(axis=0)) * ((hertz >= _BAND_HZ[0]) & (hertz <= _BAND_HZ[1]))
    weights = level / (level + _RANGE * level.max() + 1e-300)
    if weights.sum() < _FEWEST_BINS:
        return Misalignment()
    crossed = np.mean(spectra[:, 0].conj() * spectra[:, 1], axis=0)
    coherence = crossed * weights / (level + 1e-300) / weights.sum()
    delay, likeness = _best_delay(coherence, length, round(_LONGEST_SECONDS * rate))
    delay = round(delay, 2) if abs(delay) > _LEAST_SECONDS * rate else 0
    mono = abs(likeness) > _MONO
    better = abs(likeness) > max(_RELATED, coherence.real.sum() + _BETTER)
    if not ((mono or better) and (delay or likeness < 0)):
        return Misalignment()
    return Misalignment(delay, likeness < 0, doubtful=not mono)


def _best_delay(coherence: Samples, length: int, reach: int) -> tuple[float, float]:
    """In samples, with the correlation there. That is negative if the polarity is reversed."""
    size, lags = _UPSAMPLING * length, np.arange(-reach * _UPSAMPLING, reach * _UPSAMPLING + 1)
    correlation = np.fft.irfft(coherence, size) * size / 2
    best = int(lags[np.abs(correlation[lags]).argmax()])
    before, top, after = correlation[[best - 1, best, best + 1]]
    vertex = np.clip((before - after) / (2 * (before - 2 * top + after) or 1), -1, 1)
    return float(best + vertex) / _UPSAMPLING, float(top)


def _dead(audio: Audio, monitor: Monitor) -> int | None:
    """All of it is read, since a guest on one side may say a single word."""
    lowest, highest = np.full(2, np.inf), np.full(2, -np.inf)
    for chunk in chunks(audio):
        monitor.check()
        rows = np.ascontiguousarray(chunk.T)
        lowest, highest = (
            np.minimum(lowest, rows.min(axis=1)),
            np.maximum(highest, rows.max(axis=1)),
        )
    ranges = highest / 2 - lowest / 2
    return int(ranges.argmin()) if ranges.min() < _DEAD * ranges.max() else None

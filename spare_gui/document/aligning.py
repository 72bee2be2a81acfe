"""Lining a clean original up with its damaged version, in time and in level."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from spare_engine.audio import CHUNK_SAMPLES, Audio, Samples, read_padded
from spare_engine.edits.peak_cache import COARSE
from spare_engine.edits.take import Take
from spare_engine.errors import InputError
from spare_engine.level import to_db
from spare_engine.monitor import Monitor
from spare_gui.document.clipped_runs import clipping_of

_MOST_SECONDS = 5
_EXCERPT_SAMPLES = 1 << 20
_LEAST_LIKENESS = 0.2  # Noise 14 dB over the sound leaves as much.
_CLEARLY = 1.002  # A held note fits almost as well a period later.
_LEAST_DB = 0.02


class Alignment(NamedTuple):
    """The original is to sound `delay` frames later, and times `gain`."""

    delay: int
    gain: float

    def words(self, rate: int) -> str:
        decibels, way = to_db(self.gain), "later" if self.delay > 0 else "earlier"
        parts = [
            f"turned {'up' if decibels > 0 else 'down'} by {abs(decibels):.1f} dB" * bool(decibels),
            "inverted" * (self.gain < 0),
            f"moved {1000 * abs(self.delay) / rate:.2f} ms {way}" * bool(self.delay),
        ]
        return ", ".join(filter(None, parts))

    def chunks(self, original: Audio, length: int, monitor: Monitor) -> Iterator[Samples]:
        step = CHUNK_SAMPLES // original.shape[1]
        for start in range(0, length, step):
            stop = min(start + step, length)
            yield np.float64(self.gain) * read_padded(
                original, start - self.delay, stop - self.delay
            )
            monitor.report(stop / length)


def align(original: Audio, damaged: Take) -> Alignment:
    """By a stretch around the loudest moment. Clipped samples say nothing of the gain."""
    from scipy.signal import fftconvolve  # noqa: PLC0415  Slow to load.

    length = min(_EXCERPT_SAMPLES // original.shape[1], damaged.length)
    loudest = COARSE * int(
        damaged.audio.peaks(range(damaged.length), COARSE)[2].max(axis=0).argmax()
    )
    start = min(max(loudest - length // 2, 0), damaged.length - length)
    reach = min(_MOST_SECONDS * damaged.format.rate, 2 * length)
    recorded = damaged.audio[start : start + length]
    heard = recorded - recorded.mean(axis=0, dtype=np.float64)
    around = read_padded(original, start - reach, start + length + reach).astype(np.float64)
    fits = fftconvolve(around, heard[::-1], "valid", axes=0).sum(axis=1)
    best = int(np.abs(fits).argmax())
    best = best if abs(fits[best]) > _CLEARLY * abs(fits[reach]) else reach
    clean = around[best : best + length]
    clean = clean - clean.mean(axis=0)
    if not abs(fits[best]) > _LEAST_LIKENESS * np.sqrt(np.sum(clean**2) * np.sum(heard**2)):
        raise InputError(
            f"It does not sound like the open recording, even moved by up to {_MOST_SECONDS} s. "
            "Choose the undamaged version of this one."
        )
    sound = ~clipping_of(damaged).marks(recorded, start)
    sound |= sound.mean() < 0.01
    return Alignment(reach - best, _gain(around[best : best + length][sound], recorded[sound]))


def _gain(clean: Samples, heard: Samples) -> float:
    """It is ±1 unless it clearly differs."""
    clean, heard = clean - clean.mean(), heard - heard.mean(dtype=np.float64)
    energy = float(np.sum(clean**2))
    gain = float(np.sum(clean * heard)) / energy if energy else 1.0
    doubt = float(np.std(heard - gain * clean)) / (energy**0.5 or 1)
    differs = abs(abs(gain) - 1) > 4 * doubt and abs(to_db(gain)) > _LEAST_DB
    return gain if differs else float(np.sign(gain))

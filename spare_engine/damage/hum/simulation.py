"""Mains hum: harmonics of random size and phase, which drift together."""

import numpy as np

from spare_engine.audio import Audio, Samples
from spare_engine.damage.hum.lines import Hum, Line
from spare_engine.damage.kind import Spoiled, Spoiling
from spare_engine.level import from_db, rms
from spare_engine.monitor import Monitor

_MAINS_HZ = 50.0
_ORDERS = np.arange(1, 9)
_DRIFT_HZ, _DRIFT_SECONDS = 0.03, 20


def _mains(audio: Audio, rate: float, snr_db: float, seed: int, monitor: Monitor) -> Spoiled:
    generator = np.random.default_rng(seed)
    sizes = generator.uniform(0.3, 1, len(_ORDERS)) / np.sqrt(_ORDERS)
    sizes *= rms(audio, monitor) * from_db(-snr_db) / np.sqrt(sizes @ sizes / 2)
    phases = generator.uniform(0, 2 * np.pi, len(_ORDERS))
    done = 0

    def apply(chunk: Samples) -> Samples:
        nonlocal done
        seconds, done = (done + np.arange(len(chunk))) / rate, done + len(chunk)
        drift = _DRIFT_HZ * _DRIFT_SECONDS * np.sin(2 * np.pi * seconds / _DRIFT_SECONDS)
        turned = np.outer(2 * np.pi * _MAINS_HZ * seconds + drift, _ORDERS)
        return np.asarray(chunk + (np.sin(turned + phases) @ sizes)[:, None], chunk.dtype)

    lines = (
        Line(order * _MAINS_HZ, (size,) * audio.shape[1], _MAINS_HZ)
        for order, size in zip(_ORDERS.tolist(), sizes.tolist(), strict=True)
    )
    note = f"Hum of {_MAINS_HZ:g} Hz at {snr_db:g} dB SNR, seed {seed}"
    return Spoiled(apply, Hum(tuple(lines)), "Humming", note)


SPOILINGS = (Spoiling("Add mains hum", _mains, "SNR", "dB", (-20, 100), seeded=True),)

"""Mains hum: harmonics of random size and phase, which drift together."""

import numpy as np

from spare_engine.audio import Audio, Samples
from spare_engine.level import from_db, rms
from spare_engine.monitor import Monitor
from spare_engine.steps.degradation import (
    SNR_LIMITS,
    DegradationSpec,
    Degrader,
    Detail,
    with_position,
)
from spare_engine.steps.hum.lines import Hum, Line

_ORDERS = np.arange(1, 9)
_DRIFT_HZ, _DRIFT_SECONDS = 0.03, 20


def _mains(
    audio: Audio, rate: float, snr_db: float, seed: int, monitor: Monitor, mains: str = "50"
) -> Degrader:
    generator, hertz = np.random.default_rng(seed), float(mains)
    sizes = generator.uniform(0.3, 1, len(_ORDERS)) / np.sqrt(_ORDERS)
    sizes *= rms(audio, monitor) * from_db(-snr_db) / np.sqrt(sizes @ sizes / 2)
    phases = generator.uniform(0, 2 * np.pi, len(_ORDERS))

    @with_position
    def apply(chunk: Samples, start: int, stop: int) -> Samples:
        seconds = np.arange(start, stop) / rate
        drift = _DRIFT_HZ * _DRIFT_SECONDS * np.sin(2 * np.pi * seconds / _DRIFT_SECONDS)
        turned = np.outer(2 * np.pi * hertz * seconds + drift, _ORDERS)
        return np.asarray(chunk + (np.sin(turned + phases) @ sizes)[:, None], chunk.dtype)

    lines = (
        Line(order * hertz, (size,) * audio.shape[1], hertz)
        for order, size in zip(_ORDERS.tolist(), sizes.tolist(), strict=True)
    )
    note = f"Hum of {hertz:g} Hz at {snr_db:g} dB SNR, seed {seed}"
    return Degrader(apply, Hum(tuple(lines)), "Humming", note)


DEGRADATIONS = (
    DegradationSpec(
        "hum",
        "Add mains hum",
        f"{len(_ORDERS)} harmonics that drift a little.",
        _mains,
        "SNR",
        "dB",
        SNR_LIMITS,
        levels=(0, 5, 10, 15, 20, 30),
        seeded=True,
        detail=Detail("mains", "The frequency of the mains.", {"50": "50 Hz", "60": "60 Hz"}),
    ),
)

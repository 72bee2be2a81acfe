"""The rumble of a turntable: noise around the resonance of its arm."""

import numpy as np

from spare_engine.audio import Audio, Samples
from spare_engine.level import from_db, rms
from spare_engine.monitor import Monitor
from spare_engine.steps.degradation import SNR_LIMITS, DegradationSpec, Degrader, with_position
from spare_engine.steps.rumble.rumble import Rumble

_RATE = 1000  # It is made at this rate, and interpolated.
_CENTRE_HZ, _OCTAVES, _CUTOFF_HZ = 12, 0.4, 32


def _rumble(audio: Audio, rate: float, snr_db: float, seed: int, monitor: Monitor) -> Degrader:
    (frames, channels), generator = audio.shape, np.random.default_rng(seed)
    count = max(int(frames * _RATE / rate) + 2, _RATE)
    octaves = np.log2(np.fft.rfftfreq(count, 1 / _RATE).clip(1) / _CENTRE_HZ)
    shape = np.exp(-0.5 * (octaves / _OCTAVES) ** 2)
    noise = np.fft.irfft(np.fft.rfft(generator.standard_normal(count)) * shape, count)
    noise *= rms(audio, monitor) * from_db(-snr_db) / noise.std()

    @with_position
    def apply(chunk: Samples, start: int, stop: int) -> Samples:
        before, share = np.divmod(np.arange(start, stop) * _RATE / rate, 1)
        first, second = noise[before.astype(int)], noise[before.astype(int) + 1]
        return np.asarray(chunk + (first + share * (second - first))[:, None], chunk.dtype)

    truth = Rumble(_CUTOFF_HZ, tuple(range(channels)), -snr_db)
    return Degrader(apply, truth, "Rumbling", f"Rumble at {snr_db:g} dB SNR, seed {seed}")


DEGRADATIONS = (
    DegradationSpec(
        "rumble",
        "Add rumble",
        f"Noise around {_CENTRE_HZ} Hz, as a turntable makes it.",
        _rumble,
        "SNR",
        "dB",
        SNR_LIMITS,
        levels=(-5, 0, 5, 10, 20),
        usual=0,
        seeded=True,
    ),
)

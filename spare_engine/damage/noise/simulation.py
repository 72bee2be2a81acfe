"""White noise, as in the paper's experiments."""

from functools import partial

import numpy as np

from spare_engine.audio import Audio, Samples
from spare_engine.damage.kind import Spoiled, Spoiling
from spare_engine.damage.noise.profile import Noise, NoiseProfile
from spare_engine.level import from_db, rms
from spare_engine.monitor import Monitor


def add_noise(signal: Samples, sigma: float, generator: np.random.Generator) -> Samples:
    """`signal` plus white Gaussian noise. Chunk by chunk, one generator gives the same noise."""
    return (signal + sigma * generator.standard_normal(signal.shape)).astype(signal.dtype)


def _white(audio: Audio, rate: float, snr_db: float, seed: int, monitor: Monitor) -> Spoiled:
    sigma = rms(audio, monitor) * from_db(-snr_db)
    apply = partial(add_noise, sigma=sigma, generator=np.random.default_rng(seed))
    truth = Noise(NoiseProfile.white(rate, (sigma,) * audio.shape[1]))
    return Spoiled(apply, truth, "Noisy", f"White noise at {snr_db:g} dB SNR, seed {seed}")


SPOILINGS = (Spoiling("Add white noise", _white, "SNR", "dB", (-20, 100), seeded=True),)

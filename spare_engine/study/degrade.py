"""The damage of the paper's experiments: hard clipping and white noise."""

import numpy as np

from spare_engine.audio import Audio, Samples
from spare_engine.diagnosis.level import peak
from spare_engine.monitor import UNWATCHED, Monitor

_CLASSES = 1 << 18


def level_for_sdr(audio: Audio, sdr_db: float, monitor: Monitor = UNWATCHED) -> float:
    """The level at which clipping both polarities leaves a distortion `sdr_db` under the signal.

    The bisection runs on a fine histogram of the magnitudes, so the audio is read only twice.
    """
    top = peak(audio, monitor.part(0, 0.3))
    if top == 0:
        return 0.0
    moments = np.zeros((3, _CLASSES + 1))  # Σ1, Σ|x| and Σx² in each class.
    for chunk in monitor.part(0.3, 1).chunks(audio):
        magnitude = np.abs(chunk, dtype=np.float64).ravel() / top
        classes = (magnitude * _CLASSES).astype(np.int64)
        moments += [np.bincount(classes, magnitude**power, _CLASSES + 1) for power in range(3)]
    count, total, energy = np.cumsum(moments[:, ::-1], axis=1)[:, ::-1]
    wanted = energy[0] * 10 ** (-sdr_db / 10)
    low, high = 0.0, 1.0
    for _ in range(40):
        level = (low + high) / 2
        above = int(np.ceil(level * _CLASSES))
        distortion = energy[above] - 2 * level * total[above] + level**2 * count[above]
        low, high = (level, high) if distortion > wanted else (low, level)
    return level * top


def sigma_for_snr(audio: Audio, snr_db: float, monitor: Monitor = UNWATCHED) -> float:
    """The deviation of noise that lies `snr_db` under the signal."""
    energy = sum(np.sum(np.square(chunk, dtype=np.float64)) for chunk in monitor.chunks(audio))
    return float(np.sqrt(energy / np.prod(audio.shape)) * 10 ** (-snr_db / 20))


def add_noise(signal: Samples, sigma: float, generator: np.random.Generator) -> Samples:
    """`signal` plus white Gaussian noise. Chunk by chunk, one generator gives the same noise."""
    return (signal + sigma * generator.standard_normal(signal.shape)).astype(signal.dtype)

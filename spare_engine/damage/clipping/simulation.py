"""Hard clipping, as in the paper's experiments."""

import numpy as np

from spare_engine.audio import Audio
from spare_engine.damage.clipping.overloads import Clipping
from spare_engine.damage.kind import Spoiled, Spoiling
from spare_engine.errors import InputError
from spare_engine.framework.bounds import Levels
from spare_engine.level import from_db, peak, to_db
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


def _clip_to_sdr(audio: Audio, rate: float, sdr_db: float, seed: int, monitor: Monitor) -> Spoiled:
    return _clipped(level_for_sdr(audio, sdr_db, monitor), audio.shape[1])


def _clip_at(audio: Audio, rate: float, dbfs: float, seed: int, monitor: Monitor) -> Spoiled:
    if from_db(dbfs) >= (top := peak(audio, monitor)):
        raise InputError(
            f"Nothing would be clipped. Choose a level under the peak, {to_db(top):z.1f} dBFS."
        )
    return _clipped(from_db(dbfs), audio.shape[1])


def _clipped(level: float, channels: int) -> Spoiled:
    truth = Clipping.at([Levels(-level, level)] * channels)
    note = f"Clipped at {to_db(level):z.1f} dBFS"
    return Spoiled(lambda chunk: chunk.clip(-level, level), truth, "Clipped", note)


SPOILINGS = (
    Spoiling("Clip to a target SDR", _clip_to_sdr, "SDR", "dB", (0.1, 80)),
    Spoiling("Clip at a level", _clip_at, "Level", "dBFS", (-120, 40)),
)

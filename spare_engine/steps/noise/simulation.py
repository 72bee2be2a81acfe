"""White noise, as in the paper's experiments, and noise from a recording."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from spare_engine.audio import Audio, Samples
from spare_engine.errors import Cancelled, FileError, InputError, SpareError
from spare_engine.files.reader import Reader
from spare_engine.level import from_db, rms
from spare_engine.monitor import Monitor
from spare_engine.steps.degradation import (
    SNR_LIMITS,
    DegradationSpec,
    Degrader,
    Detail,
    with_position,
)
from spare_engine.steps.noise.detection import learn_noise
from spare_engine.steps.noise.profile import Noise, NoiseProfile

_MOST_SAMPLES = 1 << 24  # It is held in memory, before and after resampling.
_SHORTEST_SECONDS, _FADE_SECONDS = 0.1, 0.04


class Recording(NamedTuple):
    name: str
    samples: Samples
    rate: int


@dataclass(frozen=True)
class Loop:
    """Audio of this `shape`. Each channel goes round its column of `samples` from its own start."""

    samples: Samples
    columns: list[int]
    starts: list[int]
    shape: tuple[int, ...]

    def __getitem__(self, frames: slice, /) -> Samples:
        places = np.arange(*frames.indices(self.shape[0]))[:, None] + self.starts
        return self.samples[places % len(self.samples), self.columns]


def read_noise(path: Path, rate: float, monitor: Monitor) -> Recording:
    """The file's start, as far as that fits in memory at its own rate and at `rate`."""
    parts, size = [], 0
    try:
        with Reader(path) as reader:
            own = reader.format.rate
            for chunk in reader.chunks(monitor):
                parts.append(chunk)
                if (size := size + chunk.size) * max(rate / own, 1) >= _MOST_SAMPLES:
                    break
    except Cancelled:
        raise
    except SpareError as error:
        raise FileError(f"The noise {path.name}: {error}") from error
    return Recording(path.name, np.vstack(parts), own)


def looped(noise: Recording, rate: float, shape: tuple[int, ...], seed: int) -> Loop:
    """Without its offset. The `seed` picks the start.

    Channels are matched in order. If their numbers differ, the noise's silent ones are left out,
    and one that serves twice starts elsewhere the second time.
    """
    from scipy.signal import resample_poly  # noqa: PLC0415  Slow to load.

    if len(noise.samples) < _SHORTEST_SECONDS * noise.rate:
        raise FileError(
            f"The noise {noise.name} is shorter than {_SHORTEST_SECONDS:g} s. Choose a longer one."
        )
    sounding = np.ptp(noise.samples, axis=0) > 0
    if not sounding.any():
        raise FileError(f"The noise {noise.name} is silent. Choose a file that has some.")
    samples = noise.samples[:, sounding | (len(sounding) == shape[1])][:, : shape[1]]
    samples = resample_poly(samples - samples.mean(axis=0), round(rate), noise.rate)
    fade = round(_FADE_SECONDS * rate)
    turn = np.linspace(0, np.pi / 2, fade)[:, None]
    samples[:fade] = np.sin(turn) * samples[:fade] + np.cos(turn) * samples[-fade:]
    samples = samples[:-fade]
    rounds, columns = np.divmod(np.arange(shape[1]), samples.shape[1])
    first = np.random.default_rng(seed).integers(len(samples))
    starts = first + rounds * len(samples) // (rounds[-1] + 1)
    return Loop(samples, columns.tolist(), starts.tolist(), shape)


def add_noise(signal: Samples, sigma: float, generator: np.random.Generator) -> Samples:
    """`signal` plus white Gaussian noise. Chunk by chunk, one generator gives the same noise."""
    return (signal + sigma * generator.standard_normal(signal.shape)).astype(signal.dtype)


def _white(audio: Audio, rate: float, snr_db: float, seed: int, monitor: Monitor) -> Degrader:
    sigma = rms(audio, monitor) * from_db(-snr_db)
    apply = partial(add_noise, sigma=sigma, generator=np.random.default_rng(seed))
    truth = Noise(NoiseProfile.white(rate, (sigma,) * audio.shape[1]))
    return Degrader(apply, truth, "Noisy", f"White noise at {snr_db:g} dB SNR, seed {seed}")


def _recorded(
    audio: Audio, rate: float, snr_db: float, seed: int, monitor: Monitor, noise: Path | Recording
) -> Degrader:
    if isinstance(noise, Path):
        noise = read_noise(noise, rate, monitor.part(0, 0.3))
    loop = looped(noise, rate, audio.shape, seed)
    sample = replace(loop, shape=(max(audio.shape[0], round(rate / 10)), audio.shape[1]))
    profile = learn_noise(sample, rate, monitor=monitor.part(0.3, 0.5))
    if not (level := rms(loop, monitor.part(0.5, 0.8))):
        raise InputError(f"The noise {noise.name} is silent in this stretch. Cut its silence off.")
    gain = rms(audio, monitor.part(0.8, 1)) * from_db(-snr_db) / level

    @with_position
    def apply(chunk: Samples, start: int, stop: int) -> Samples:
        return np.asarray(chunk + gain * loop[start:stop], chunk.dtype)

    truth = Noise(NoiseProfile(rate, gain**2 * profile.power))
    return Degrader(
        apply, truth, "Noisy", f"Noise of {noise.name} at {snr_db:g} dB SNR, seed {seed}"
    )


DEGRADATIONS = (
    DegradationSpec(
        "white-noise",
        "Add white noise",
        "Gaussian noise, as in the paper.",
        _white,
        "SNR",
        "dB",
        SNR_LIMITS,
        seeded=True,
    ),
    DegradationSpec(
        "recorded-noise",
        "Add recorded noise",
        "Noise from a file, which is repeated if it is too short.",
        _recorded,
        "SNR",
        "dB",
        SNR_LIMITS,
        seeded=True,
        detail=Detail("noise", "A file that holds noise alone, at any rate.", {}),
    ),
)

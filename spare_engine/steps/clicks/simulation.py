"""Clicks, which are short bursts that ring and die away, and gaps of silence."""

import numpy as np

from spare_engine.audio import Audio, Samples
from spare_engine.errors import InputError
from spare_engine.level import from_db, rms
from spare_engine.monitor import Monitor
from spare_engine.steps.clicks.events import LONGEST_SECONDS, Clicks, Fault, given_gaps, mask_of
from spare_engine.steps.degradation import SNR_LIMITS, DegradationSpec, Degrader, with_position

_PER_SECOND = 10
_SECONDS, _HERTZ = 0.0005, (2000, 3900)


def _clicks(audio: Audio, rate: float, snr_db: float, seed: int, monitor: Monitor) -> Degrader:
    (frames, channels), generator = audio.shape, np.random.default_rng(seed)
    length, count = min(round(_SECONDS * rate), frames), max(round(_PER_SECOND * frames / rate), 1)
    starts = np.sort(generator.integers(frames - length + 1, size=count))
    sides, time = generator.integers(channels, size=count), np.arange(length)
    shapes = np.cos(np.outer(generator.uniform(*_HERTZ, count), 2 * np.pi * time / rate))
    shapes *= np.exp(-3 * time / length) * generator.choice([-1, 1], (count, 1))
    shapes *= generator.lognormal(0, 0.5, (count, 1))
    shapes *= (
        rms(audio, monitor) * from_db(-snr_db) * (frames * channels) ** 0.5 / np.linalg.norm(shapes)
    )

    @with_position
    def apply(chunk: Samples, start: int, stop: int) -> Samples:
        near = slice(*np.searchsorted(starts, [start - length, stop]))
        added = np.zeros((len(chunk) + 2 * length, channels))
        np.add.at(
            added, (starts[near, None] + time + length - start, sides[near, None]), shapes[near]
        )
        return np.asarray(chunk + added[length:-length], chunk.dtype)

    pairs = zip(starts.tolist(), sides.tolist(), strict=True)
    truth = Clicks.of((start, start + length, side, Fault.CLICK) for start, side in pairs)
    return Degrader(apply, truth, "Clicking", f"Clicks at {snr_db:g} dB SNR, seed {seed}")


def _gaps(audio: Audio, rate: float, ms: float, seed: int, monitor: Monitor) -> Degrader:
    """One in the middle half of each second. Their centres do not depend on their length."""
    frames, length = audio.shape[0], round(ms * rate / 1000)
    if 3 * length > frames:
        raise InputError(
            f"The recording is too short for a gap of {ms:g} ms. Choose a third of it at most."
        )
    count = max(round(frames / rate), 1)
    places = np.arange(count) + np.random.default_rng(seed).uniform(0.25, 0.75, count)
    starts = (places * frames / count).astype(int) - length // 2
    gaps = tuple((start, start + length) for start in starts.tolist())
    if not any(audio[start:stop].any() for start, stop in gaps):
        raise InputError("Each gap would fall in silence. Choose longer ones, or another seed.")
    truth = given_gaps(gaps, audio.shape, rate)

    @with_position
    def apply(chunk: Samples, start: int, stop: int) -> Samples:
        return np.where(mask_of(truth.near(start, stop, rate), start, stop)[:, None], 0, chunk)

    note = f"{count:,} gap{'s' * (count > 1)} of {ms:g} ms, seed {seed}"
    return Degrader(apply, truth, "Gapped", note)


DEGRADATIONS = (
    DegradationSpec(
        "clicks",
        "Add clicks",
        f"{_PER_SECOND} clicks a second, which Declick has to find.",
        _clicks,
        "SNR",
        "dB",
        SNR_LIMITS,
        levels=(5, 10, 15, 20, 25),
        seeded=True,
    ),
    DegradationSpec(
        "gaps",
        "Cut gaps",
        "One stretch of silence in each second, in all channels.",
        _gaps,
        "gap length",
        "ms",
        (0.2, 1000 * LONGEST_SECONDS),
        levels=(2, 5, 10, 20, 50, 80),
        usual=20,
        seeded=True,
    ),
)

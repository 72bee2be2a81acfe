"""Clicks: short bursts that ring and die away."""

import numpy as np

from spare_engine.audio import Audio, Samples
from spare_engine.damage.clicks.events import Clicks, Fault
from spare_engine.damage.kind import Spoiled, Spoiling
from spare_engine.level import from_db, rms
from spare_engine.monitor import Monitor

_PER_SECOND = 10
_SECONDS, _HERTZ = 0.0005, (2000, 3900)


def _clicks(audio: Audio, rate: float, snr_db: float, seed: int, monitor: Monitor) -> Spoiled:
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
    done = 0

    def apply(chunk: Samples) -> Samples:
        nonlocal done
        near = slice(*np.searchsorted(starts, [done - length, done + len(chunk)]))
        added = np.zeros((len(chunk) + 2 * length, channels))
        np.add.at(
            added, (starts[near, None] + time + length - done, sides[near, None]), shapes[near]
        )
        done += len(chunk)
        return np.asarray(chunk + added[length:-length], chunk.dtype)

    pairs = zip(starts.tolist(), sides.tolist(), strict=True)
    truth = Clicks.of((start, start + length, side, Fault.CLICK) for start, side in pairs)
    return Spoiled(apply, truth, "Clicking", f"Clicks at {snr_db:g} dB SNR, seed {seed}")


SPOILINGS = (Spoiling("Add clicks", _clicks, "SNR", "dB", (-20, 100), seeded=True),)

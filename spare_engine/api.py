"""`declip` and `denoise`: arrays in, arrays out."""

import threading
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from spare_engine.audio import Samples, check_limits, chunks
from spare_engine.diagnosis.noise import learn_noise
from spare_engine.errors import InputError
from spare_engine.missing import count_missing, describe_missing, filled
from spare_engine.monitor import Monitor
from spare_engine.restore import restore
from spare_engine.settings import OPTIONS, Settings, per_channel

Progress = Callable[[float], object]
Cancel = threading.Event | Callable[[], bool]


@dataclass(frozen=True, eq=False)
class Result:
    """A restoration.

    audio       the input's shape, with no delay; float32 for float32 input, or else float64
    levels      declip: (low, high) for each channel, with `None` for a side that is not clipped
    clipped     declip: how many samples were rebuilt
    sigma       denoise: the noise's RMS level in each channel
    missing     how many samples were NaN or infinite, and were filled in
    iterations  of the loop, summed over all frames or blocks
    seconds     the time taken
    """

    audio: Samples
    levels: tuple[tuple[float | None, float | None], ...] | None
    clipped: int
    sigma: tuple[float, ...] | None
    iterations: int
    seconds: float
    missing: int


def declip(
    audio: ArrayLike,
    rate: float,
    *,
    levels: Any = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    threads: int | None = None,
    **options: Any,
) -> Result:
    """Rebuild clipped samples. All the others come back bit for bit.

    audio     (frames,) or (frames, channels); it is left unchanged
    rate      in Hz, from 8,000 to 384,000
    levels    (low, high), a pair for each channel, or one number for ± that level; by default the
              flat tops are found
    progress  called on this thread with the finished share, from 0 to 1
    cancel    an event to set, or a function that returns true, to end the call with `Cancelled`
    threads   by default one for each core; it does not change the result
    options   method, quality, model, redundancy, content, exact, frame_ms and patterns; see
              docs/api.md
    """
    settings = _settings("declip", {"levels": levels, **options})
    return _run(_samples(audio, "audio"), rate, settings, _monitor(progress, cancel), threads)


def denoise(
    audio: ArrayLike,
    rate: float,
    *,
    sigma: Any = None,
    noise: ArrayLike | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    threads: int | None = None,
    **options: Any,
) -> Result:
    """Take out steady noise. By default its spectrum is estimated under the signal.

    sigma     the deviation of white noise, for all channels or for each
    noise     in place of `sigma`, a sample of the noise alone, in one channel or in all
    options   those of `declip`, and reduction and wiener

    The other arguments are those of `declip`.
    """
    samples = _samples(audio, "audio")
    profile = None
    if noise is not None:
        room_tone = _checked(_samples(noise, "noise"), rate)
        per_channel("noise", range(room_tone.shape[1]), _as_columns(samples).shape[1])
        profile = learn_noise(filled(room_tone), float(rate))
    settings = _settings("denoise", {"sigma": sigma, "noise": profile, **options})
    return _run(samples, rate, settings, _monitor(progress, cancel), threads)


def _run(
    samples: Samples, rate: float, settings: Settings, monitor: Monitor, threads: int | None
) -> Result:
    audio = _checked(samples, rate)
    if missing := sum(map(count_missing, chunks(audio))):
        warnings.warn(describe_missing(missing), stacklevel=3)
        audio = filled(audio)
    restored = np.empty(audio.shape, audio.dtype)
    written = 0

    def write(chunk: Samples) -> None:
        nonlocal written
        restored[written : written + len(chunk)] = chunk
        written += len(chunk)

    report = restore(audio, float(rate), settings, write, monitor=monitor, threads=threads)
    return Result(
        audio=restored.reshape(samples.shape),
        levels=report.clipping.levels if report.clipping else None,
        clipped=report.clipping.clipped if report.clipping else 0,
        sigma=report.sigma,
        iterations=report.iterations,
        seconds=report.seconds,
        missing=missing,
    )


def _checked(samples: Samples, rate: float) -> Samples:
    """`samples` as (frames, channels), if they and the rate are within the limits."""
    if not isinstance(rate, Real):
        raise InputError(f"rate cannot be {rate!r}. Give the sample rate in Hz, as in 44100.")
    audio = _as_columns(samples)
    check_limits(rate, audio.shape[1])
    return audio


def _settings(task: str, options: dict[str, Any]) -> Settings:
    known = [name for name in OPTIONS if name != "task"]
    for name in options.keys() - known:
        raise InputError(f"There is no option {name!r}. Use one of: {', '.join(known)}.")
    return Settings(task, **options)


def _monitor(progress: Progress | None, cancel: Cancel | None) -> Monitor:
    if not (progress is None or callable(progress)):
        raise InputError(f"progress cannot be {progress!r}. Give a function of one number.")
    if not (cancel is None or callable(cancel) or hasattr(cancel, "is_set")):
        raise InputError(f"cancel cannot be {cancel!r}. Give a threading.Event or a function.")
    return Monitor(progress, cancel if cancel is None or callable(cancel) else cancel.is_set)


def _as_columns(samples: Samples) -> Samples:
    return samples[:, None] if samples.ndim == 1 else samples


def _samples(values: ArrayLike, name: str) -> Samples:
    try:
        array = np.asarray(values)
    except ValueError:  # Rows of unequal length.
        array = np.asarray(None)
    if array.dtype.kind not in "fiu" or array.ndim not in (1, 2):
        raise InputError(
            f"The {name} is not an array of real samples. Give the shape (frames,) or "
            "(frames, channels), as soundfile.read does."
        )
    return array if array.dtype == np.float32 else array.astype(np.float64, copy=False)

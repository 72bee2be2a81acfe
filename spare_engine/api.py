"""The repairs and their measure, on arrays."""

import threading
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from spare_engine.audio import Samples, check_limits, chunks
from spare_engine.edits.blocks import BlockAudio
from spare_engine.edits.edit import AUTOMATIC, Edit, Edits, listed, steps_of, with_shared_options
from spare_engine.edits.renderer import render
from spare_engine.errors import InputError
from spare_engine.files.non_finite import count_missing, describe_missing, filled
from spare_engine.level import offsets
from spare_engine.monitor import Monitor
from spare_engine.options import per_channel
from spare_engine.region import check_region, region_given
from spare_engine.steps.registry import OPTIONS, Steps, ignored_by, step_named, with_options
from spare_engine.study.peaq import measurement
from spare_engine.workers import thread_count

Progress = Callable[[float], object]
Cancel = threading.Event | Callable[[], bool]

_PLACE = ("span", "channels")  # Every step takes them, beside its own options.


@dataclass(frozen=True, eq=False)
class Result:
    """A repair.

    audio       the input's shape, with no delay; float32 for float32 input, or else float64
    levels      declip: (low, high) for each channel, with `None` for a side that is not clipped
    clipped     declip: how many samples were rebuilt
    sigma       denoise: the noise's RMS level in each channel
    clicks      declick: how many clicks and jumps were rebuilt, and how many `dropouts` or gaps
    lines       dehum: the frequencies that were taken out, in Hz
    cutoff      derumble: the frequency under which all was taken out; and how many `thumps` were
    delay       align: by how many samples the right channel was late
    reverberation  dereverb: the room's reverberation time in seconds, if one is heard
    spread      level: by how many LU the voices differed
    missing     how many samples were NaN or infinite, and were filled in
    iterations  of the loop, summed over all frames or blocks
    seconds     the time taken
    steps       the names of the steps that ran, in order
    possible    the names of those that `repair` did not take, though their damage may be there
    unmended    a sentence for each step that found damage and could not mend it
    offset      each channel's DC offset, or 0 where there is none to speak of
    """

    audio: Samples
    levels: tuple[tuple[float | None, float | None], ...] | None
    clipped: int
    sigma: tuple[float, ...] | None
    iterations: int
    seconds: float
    missing: int
    steps: tuple[str, ...] = ()
    unmended: tuple[str, ...] = ()
    offset: tuple[float, ...] = ()
    lines: tuple[float, ...] = ()
    clicks: int = 0
    dropouts: int = 0
    possible: tuple[str, ...] = ()
    cutoff: float | None = None
    thumps: int = 0
    delay: float = 0
    reverberation: float | None = None
    spread: float | None = None


def repair(
    audio: ArrayLike,
    rate: float,
    *,
    steps: Iterable[str | tuple[str, Mapping[str, Any]]] | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    threads: int | None = None,
    **options: Any,
) -> Result:
    """Repair the damage that is sure, where it lies. `Result.possible` names what is in doubt.

    steps    to take in place of those found, in this order: names, or pairs of a name and options.
             One may recur. Beside the repairs there are "spectral_repair", "gain", "fade" and
             "room_tone".
    options  for each step that has them, unless its own say otherwise. Every step has `span`, a
             start and a stop in frames, and `channels`, a list that counts from 0.

    The other arguments are those of `declip`.
    """
    return _run(audio, rate, steps, options, _monitor(progress, cancel), threads)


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
    options = {"levels": levels, **options}
    return _run(audio, rate, ["declip"], options, _monitor(progress, cancel), threads)


def declick(
    audio: ArrayLike,
    rate: float,
    *,
    gaps: Any = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    threads: int | None = None,
    **options: Any,
) -> Result:
    """Rebuild clicks, crackle, spikes and dropouts. All other samples come back bit for bit.

    gaps      (start, stop) in frames, each of 2 s at most: rebuild just these, in all channels
    options   sensitivity; put_back, a frame in each click to leave; and those of `declip` that
              choose and tune a method

    The other arguments are those of `declip`.
    """
    options = {"gaps": gaps, **options}
    return _run(audio, rate, ["declick"], options, _monitor(progress, cancel), threads)


def dehum(
    audio: ArrayLike,
    rate: float,
    *,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    threads: int | None = None,
    **options: Any,
) -> Result:
    """Subtract steady lines at any pitch: mains hum, buzz and whine.

    options   lines and fundamentals, frequencies to take out as well, without and with their
              harmonics; keep, frequencies to leave in; and quality, which changes nothing

    The other arguments are those of `declip`.
    """
    return _run(audio, rate, ["dehum"], options, _monitor(progress, cancel), threads)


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
    """Take out noise. By default its spectrum and its level over time are found under the signal.

    sigma     the deviation of white noise, for all channels or for each
    noise     in place of `sigma`, a sample of the noise alone, in one channel or in all
    options   those of `declip`, and reduction, reduction_curve, sensitivity and wiener

    The other arguments are those of `declip`.
    """
    options = {"sigma": sigma, "noise": noise, **options}
    return _run(audio, rate, ["denoise"], options, _monitor(progress, cancel), threads)


def dereverb(
    audio: ArrayLike,
    rate: float,
    *,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    threads: int | None = None,
    **options: Any,
) -> Result:
    """Take the room out of speech, but for its first 50 ms. Dry speech comes back bit for bit.

    options   amount, from 0 to 100; and quality, which changes nothing

    The other arguments are those of `declip`.
    """
    return _run(audio, rate, ["dereverb"], options, _monitor(progress, cancel), threads)


def spectral_repair(
    audio: ArrayLike,
    rate: float,
    *,
    regions: Any,
    mode: str = "auto",
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    threads: int | None = None,
    **options: Any,
) -> Result:
    """Mend regions of time and frequency. From 10 ms outside them, samples come back bit for bit.

    regions   (start, stop, low, high) for each: frames, and then Hz. They may overlap.
    mode      "separate", "attenuate", "replace", "gain", or "auto" to pick for each place
    options   db, for "gain"; method and patterns, for "replace"

    The other arguments are those of `declip`.
    """
    options = {"regions": regions, "mode": mode, **options}
    return _run(audio, rate, ["spectral_repair"], options, _monitor(progress, cancel), threads)


def peaq(clean: ArrayLike, other: ArrayLike, rate: float) -> float:
    """PEAQ's grade of `other`, from −4 for very annoying to 0 for a difference that is not heard.

    The two have one shape, and are aligned. Full scale is ±1, and is heard at 92 dB.
    """
    named = {"clean signal": clean, "other signal": other}
    first, second = (_checked(_samples(values, name), rate) for name, values in named.items())
    if first.shape != second.shape:
        raise InputError(
            f"The signals differ in (frames, channels): {first.shape} and {second.shape}. "
            "Align them, and cut them to one length."
        )
    for name, audio in zip(named, (first, second), strict=True):
        if any(map(count_missing, chunks(audio))):
            raise InputError(f"The {name} has NaN or infinite samples. Repair it first.")
    return measurement.peaq(first, second, round(rate))


def _run(
    given: ArrayLike,
    rate: float,
    named: Any,
    options: Mapping[str, Any],
    monitor: Monitor,
    threads: int | None,
) -> Result:
    samples = _samples(given, "audio")
    audio = _checked(samples, rate)
    edits = _edits(named, options, partial(_learnt, rate=rate, channels=audio.shape[1]))
    for edit in edits:
        check_region(edit.region, audio.shape)
    if idle := _idle(steps_of(edits)):
        warnings.warn(idle, stacklevel=3)
    if missing := sum(map(count_missing, chunks(audio))):
        warnings.warn(describe_missing(missing), stacklevel=3)
        audio = filled(audio)
    monitor = replace(monitor, threads=thread_count(threads))
    output, _, _, report = render(BlockAudio.of_array(audio), float(rate), edits, monitor=monitor)
    return Result(
        audio=output[:].reshape(samples.shape),
        **{"levels": None, "clipped": 0, "sigma": None, **report.facts},
        iterations=sum(layer.iterations for layer in report.layers),
        seconds=report.seconds,
        missing=missing,
        steps=report.tasks,
        unmended=report.problems,
        offset=offsets(audio),
        possible=report.possible,
    )


def _edits(
    named: Any, shared: Mapping[str, Any], learnt: Callable[[Mapping[str, Any]], dict[str, Any]]
) -> Edits:
    place = {key: shared.get(key) for key in _PLACE}
    shared, region = learnt(_without_place(shared)), region_given(**place)
    if named is None:
        return with_shared_options(tuple(Edit(one.step, region) for one in AUTOMATIC), shared)
    wrong = InputError(
        'steps must be a list of names, or of pairs such as ("denoise", {"reduction": 12}).'
    )
    if isinstance(named, Mapping) or not isinstance(named, Iterable):
        raise wrong
    pairs = []
    for entry in [named] if isinstance(named, str) else named:
        pair: Any = (entry, {}) if isinstance(entry, str) else entry
        if not (isinstance(pair, tuple | list) and len(pair) == 2 and isinstance(pair[1], Mapping)):
            raise wrong
        pairs.append(pair)
    steps = with_options([step_named(name) for name, _ in pairs], shared)
    return listed(
        Edit(
            with_options([step], learnt(_without_place(own)))[0],
            region_given(**{key: own.get(key, place[key]) for key in _PLACE}),
        )
        for step, (_, own) in zip(steps, pairs, strict=True)
    )


def _without_place(options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if name not in _PLACE}


def _idle(steps: Steps) -> str:
    """Words for the options that were set and act on no step. `content` is true either way."""
    names = [
        name
        for step in steps
        for name, value in step.values.items()
        if name != "content" and value != getattr(type(step), name)
        if not any(one.uses(name) for one in steps)
    ]
    return ignored_by(steps, dict.fromkeys(names), "`{}`") if names else ""


def _learnt(options: Mapping[str, Any], rate: float, channels: int) -> dict[str, Any]:
    """The `options`, with each recording among them replaced by what is learnt from it."""
    result = dict(options)
    for name, value in options.items():
        if value is not None and name in OPTIONS and (learn := OPTIONS[name].learn):
            sample = _checked(_samples(value, name), rate)
            per_channel(name, range(sample.shape[1]), channels)
            result[name] = learn(filled(sample), float(rate))
    return result


def _checked(samples: Samples, rate: float) -> Samples:
    """`samples` as (frames, channels), if they and the rate are within the limits."""
    if not isinstance(rate, Real):
        raise InputError(f"rate cannot be {rate!r}. Give the sample rate in Hz, as in 44100.")
    audio = _as_columns(samples)
    check_limits(rate, audio.shape[1])
    return audio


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

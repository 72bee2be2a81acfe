"""Taking two recordings of any length through the model."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from spare_engine.audio import Audio, Samples
from spare_engine.errors import InputError
from spare_engine.monitor import UNWATCHED, Monitor
from spare_engine.study.peaq.differences import SAMPLE_STEP, Comparator, Differences
from spare_engine.study.peaq.ear import FRAME, HOP, RATE
from spare_engine.study.peaq.grade import SETTLING_FRAMES, WINDOW_FRAMES, grade, variables

_BLOCK_FRAMES = 256  # Of all channels together.
_SOUND_SAMPLES, _SOUND = (
    5,
    200 * SAMPLE_STEP,
)  # So many in a row add up to this, where sound begins.
_FILTER = ("kaiser", 6.0)
_FILTER_PERIODS = 11  # The resampler reaches less far, at the lower rate.


def peaq(clean: Audio, other: Audio, rate: int, monitor: Monitor = UNWATCHED) -> float:
    """The grade of `other`, from −4 for very annoying to 0 for a difference that is not heard."""
    return grade(model_outputs(clean, other, rate, monitor))


def model_outputs(
    clean: Audio, other: Audio, rate: int, monitor: Monitor = UNWATCHED
) -> dict[str, float]:
    count = math.ceil(clean.shape[0] * RATE / rate / HOP)
    comparator, blocks, ends = Comparator(), [], []
    step = max(_BLOCK_FRAMES // clean.shape[1], 1)
    for first in range(0, count, step):
        start, stop = first * HOP, (min(first + step, count) + 1) * HOP
        pair = [_resampled(one, rate, start, stop) for one in (clean, other)]
        sums = sliding_window_view(np.abs(pair[0]), _SOUND_SAMPLES, axis=0).sum(axis=-1)
        if len(sound := start + np.flatnonzero((sums > _SOUND).any(axis=1))):
            ends += [int(sound[0]), int(sound[-1]) + _SOUND_SAMPLES]
        blocks.append(comparator.compare(*(sliding_window_view(x, FRAME, 0)[::HOP] for x in pair)))
        monitor.report((first + step) / count)
    first, stop = (ends[0] // HOP, max(ends) // HOP) if ends else (0, 0)
    if stop - max(first, SETTLING_FRAMES) < WINDOW_FRAMES:
        raise InputError(
            "The clean signal is too short or too quiet for PEAQ. "
            "Give a second or more of sound over −55 dBFS."
        )
    joined = (np.concatenate(values)[:stop] for values in zip(*blocks, strict=True))
    return variables(Differences(*joined), first)


def _resampled(audio: Audio, rate: int, start: int, stop: int) -> Samples:
    """These samples of all the `audio` at 48 kHz, with zeros after its end.

    They are rounded to the standard's 16 bits, since the bandwidths are measured from that floor.
    """
    from scipy.signal import resample_poly  # noqa: PLC0415  Slow to load.

    up, down = RATE // math.gcd(RATE, rate), rate // math.gcd(RATE, rate)
    margin = _FILTER_PERIODS * math.ceil(RATE / rate)
    first, last = max(start - margin, 0) // up, (stop + margin) // up + 1
    excerpt = np.asarray(audio[first * down : last * down], np.float64)
    own = resample_poly(excerpt, up, down, window=_FILTER)[start - first * up : stop - first * up]
    own = np.round(own / SAMPLE_STEP) * SAMPLE_STEP
    return np.pad(own, ((0, stop - start - len(own)), (0, 0)))

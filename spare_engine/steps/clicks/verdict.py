"""Whether clicks and dropouts are damage, or may be a part of the programme."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from spare_engine.framework.arrays import Indices
from spare_engine.steps.clicks.events import Fault
from spare_engine.steps.clicks.sample_mask import Detection
from spare_engine.steps.finding import Verdict

_LIKELY, _CERTAIN, _BEYOND_DOUBT = 0.9, 0.97, 0.99
_TOWERING, _LOUD, _AUDIBLE, _LOUD_JUMP = (
    3,
    1.2,
    0.05,
    0.2,
)  # Sizes, as shares of the recording's RMS.
_PER_SECOND, _FEWEST = 1.0, 4
_ATTACK, _LONE = 2.0, 0.5  # The `rise` of a sound that begins, and the `rival` of a lone click.
_IN_TRAIN, _EQUALS = 0.85, 2  # The median `rival`, and the ratio of its quartiles.
_OVERWHELMING, _LONE_SHARE = 8, 0.25
_TONAL_DB = 1.0
_SPIKE = 5  # Samples. No fire makes so short a tick.
_BUFFER_SECONDS, _GATED = 0.06, 0.15


def is_audible(detection: Detection, level: float) -> bool:
    return detection.probability > _LIKELY and detection.size > _AUDIBLE * level


def clicks_verdict(
    detections: Sequence[Detection],
    level: float,
    seconds: float,
    share: float,
    tonality: Callable[[], float],
) -> Verdict:
    """On what was found in so many `seconds`, from a stretch that is a `share` of the recording.

    A small share was picked from many, so chance alone puts more clicks in it.
    """
    audible = [one for one in detections if is_audible(one, level)]
    least = {Fault.CLICK.value: _LOUD * level, Fault.JUMP.value: _LOUD_JUMP * level}
    loud = [one for one in audible if one.probability > _CERTAIN and one.size > least[one.event[3]]]
    many = max(_FEWEST, _PER_SECOND * seconds) - math.log(share)
    if not loud and len(audible) < many:
        return Verdict.NONE
    clicks = [one for one in audible if one.event[3] == Fault.CLICK]
    lone = [one for one in loud if _is_lone(one)]
    if len(audible) - len(clicks) >= max(_FEWEST, len(clicks)):  # Cuts that are meant.
        return Verdict.POSSIBLE
    overwhelming = len(lone) >= max(_OVERWHELMING, _LONE_SHARE * len(audible))
    if overwhelming and np.median([one.event[1] - one.event[0] for one in lone]) <= _SPIKE:
        return Verdict.SURE
    towering = sum(one.size > _TOWERING * level for one in lone) >= _FEWEST
    if (overwhelming or towering) and tonality() > _TONAL_DB / 2:
        return Verdict.SURE
    crackles = len(clicks) >= many and _are_stray(clicks)
    stands_out = len(lone) > _LONE_SHARE * len(audible)
    return Verdict.SURE if (crackles or stands_out) and tonality() > _TONAL_DB else Verdict.POSSIBLE


def _is_lone(one: Detection) -> bool:
    return one.probability > _BEYOND_DOUBT and one.rise < _ATTACK and one.rival < _LONE


def _are_stray(clicks: Sequence[Detection]) -> bool:
    """Most neither begin a sound, as a castanet's do, nor come in a train of equals.

    Dense crackle has rivals too, but of all sizes.
    """
    low, rival, high = np.quantile([one.rival for one in clicks], [0.25, 0.5, 0.75])
    in_train = rival > _IN_TRAIN and high < _EQUALS * low
    return bool(np.median([one.rise for one in clicks]) < _ATTACK and not in_train)


def dropouts_verdict(table: Indices, rate: float) -> Verdict:
    """Long silences may be edits, and those that take up much of the time are a gate's."""
    if not len(table):
        return Verdict.NONE
    spans = np.unique(table[:, :2], axis=0)
    lengths, periods = spans[:, 1] - spans[:, 0], np.diff(spans[:, 0])
    apart = periods > lengths[:-1]  # The others are one dropout, in several channels.
    gated = apart.sum() > _FEWEST and np.median(lengths[:-1][apart] / periods[apart]) > _GATED
    return Verdict.POSSIBLE if gated or lengths.min() > _BUFFER_SECONDS * rate else Verdict.SURE

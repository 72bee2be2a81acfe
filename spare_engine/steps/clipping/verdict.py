"""Whether clipping is damage, or may be meant, as a master's, a guitar's or a synthesiser's is."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from spare_engine.audio import Audio
from spare_engine.level import from_db
from spare_engine.steps.clipping.overloads import Overloads
from spare_engine.steps.finding import Verdict
from spare_engine.steps.tonality import tonality

# Mean log odds of the likeliest blocks. It takes more to overrule flat tops.
POSSIBLE_ODDS, _SURE_ODDS, OVERRULING_ODDS = 3.3, 5.0, 6.0
_PER_CHANCE = 0.4  # What is added to them for each factor of e in the places that were searched.
_PER_MARKED = 4  # Likewise, if all the samples are marked,
_PER_NOISY_DB, _NOISY_DB = 10, 1.3  # and for each dB of tonality under this.
# Flat tops are doubtful in noise, if they are few in a loud master, or in a wave made of steps.
_TONAL_DB = 0.8
_MASTER_SHARE, _MASTER_RMS = 0.0025, from_db(-16)
_STEPPED = 0.3


class Evidence(NamedTuple):
    """Of clipping that no level describes.

    odds      the mean log odds of the likeliest blocks
    share     of the recording, that was picked to be looked at
    tonality  of that part, in dB
    marked    the share of its samples that would be rebuilt
    curved    whether a curve of saturation fits it
    """

    odds: float
    share: float
    tonality: float
    marked: float
    curved: bool


def log_odds(probabilities: Sequence[float], share: float = 1 / 6) -> float:
    """The mean of the likeliest `share` of these blocks, and of two at least."""
    count = max(int(len(probabilities) * share), 2)
    likeliest = np.sort(probabilities)[-count:].clip(1e-4, 1 - 1e-5)
    return float(np.log(likeliest / (1 - likeliest)).mean())


def passage_verdict(odds: float, share: float) -> Verdict:
    """A small `share` of a recording was picked from many, so chance alone gives it higher odds."""
    odds += _PER_CHANCE * math.log(share)
    return Verdict((odds > POSSIBLE_ODDS) + (odds > _SURE_ODDS))


def mask_verdict(evidence: Evidence) -> Verdict:
    """It takes more where a false repair would change much, or has little to rebuild from."""
    odds, share, tonal, marked, curved = evidence
    rebuilt = 0 if curved else marked  # A curve is undone, which needs no guess.
    doubt = _PER_MARKED * rebuilt + _PER_NOISY_DB * max(_NOISY_DB - tonal, 0)
    if passage_verdict(odds - doubt, share) is Verdict.SURE:
        return Verdict.SURE
    return Verdict.POSSIBLE if curved or passage_verdict(odds, share) else Verdict.NONE


def levels_verdict(
    audio: Audio, channel: int, rate: float, overloads: Overloads, span: range, offset: float
) -> Verdict:
    """Of flat tops, by the `span` in which they are densest. They are there, but may be meant."""
    signal = audio[span.start : span.stop][:, channel]
    clipped = np.logical_or(*overloads.clipped(signal, np.arange(span.start, span.stop)))
    signal = signal - np.float64(offset)
    signal /= np.abs(signal[clipped]).max(initial=0) or 1
    mastered = clipped.mean() < _MASTER_SHARE and signal.std() > _MASTER_RMS
    held = (np.diff(signal) == 0)[~clipped[1:] & (np.abs(signal[1:]) > 0.25)]
    stepped = held.sum() > _STEPPED * len(held)
    meant = mastered or stepped or tonality(audio, channel, rate, span) < _TONAL_DB
    return Verdict.POSSIBLE if meant else Verdict.SURE

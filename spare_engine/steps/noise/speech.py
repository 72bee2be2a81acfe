"""Where a recording is speech, and so may go to the speech network, which harms all else."""

import numpy as np

from spare_engine.audio import runs_in
from spare_engine.learned.cells import EDGES
from spare_engine.learned.inference import outputs, sigmoid
from spare_engine.steps.noise.mask import NoiseMask
from spare_engine.steps.noise.tracking import NoiseTrack

_LEAST_SPEECH = 0.9
# The probability of music must be low. A short clip leaves it in doubt.
_SECONDS, _MOST_MUSIC = (3, 6), (0.5, 0.25)
_TRIALS, _LEAST_KEPT = 3, 0.02
# The share of the energy that the network may take beyond the mask's noise, unless speech is sure.
# 99 % of the corpus's noisy voices stay under it.
_MOST_DISPUTED, _SURE_SPEECH = 0.3, 0.99


def speech_spans(
    groups: list[NoiseTrack], blocks: list[range], frames: int, rate: float
) -> tuple[range, ...]:
    """A recording that is mostly speech alone is speech wherever it has no music."""
    content = np.max([group.content for group in groups], axis=0)
    speech, music = (content > (_LEAST_SPEECH, np.interp(frames / rate, _SECONDS, _MOST_MUSIC))).T
    if np.sum(speech & ~music) <= np.sum(music):
        return ()
    masks = (mask for group in groups for mask in group.sampled.values())
    likeliest = sorted(masks, key=lambda mask: -mask.speech)[:_TRIALS]
    if likeliest[0].speech > _LEAST_SPEECH and not any(map(_survives, likeliest)):
        return ()
    starts = [*(block.start for block in blocks), frames]
    return tuple(range(starts[first], starts[stop]) for first, stop in runs_in(~music))


def _survives(mask: NoiseMask) -> bool:
    """Birds and creaks can pass for speech, but the network would leave nothing of them.

    Of a voice over a bass it would take the bass, which the mask does not hold for noise.
    """
    gains = sigmoid(outputs("speech_shrinker", mask.energies)[0])
    energies = mask.energies * np.diff(EDGES)
    kept, disputed = (np.sum(one * energies) for one in (gains**2, (1 - gains) ** 2 - mask.shares))
    agreed = mask.speech > _SURE_SPEECH or disputed < _MOST_DISPUTED * energies.sum()
    return bool(agreed and kept > _LEAST_KEPT * energies.sum())

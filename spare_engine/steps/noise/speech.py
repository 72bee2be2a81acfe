"""Where a recording is speech, and so may go to the speech network, which harms all else."""

import numpy as np

from spare_engine.audio import runs_in
from spare_engine.framework.arrays import Mask
from spare_engine.learned.cells import EDGES
from spare_engine.learned.inference import outputs, sigmoid
from spare_engine.steps.noise.mask import NoiseMask
from spare_engine.steps.noise.separation import Separation
from spare_engine.steps.noise.tracking import NoiseTrack

_LEAST_SPEECH = 0.9
# The probability of music must be low. It may be in doubt in a short clip, or beside plain speech.
_SECONDS, _MOST_MUSIC = (3, 6), (0.5, 0.25)
# Music is a part of the noise if it is not plain, that noise has this share of the voice's power,
# and the network removes at most so many times as much. A bed alone seldom passes for so much.
_PLAIN_MUSIC, _LOUD_NOISE, _MOST_REMOVED = 0.95, 0.07, 2
_TRIALS, _LEAST_KEPT = 3, 0.02
# The share of the energy that the network may take beyond the mask's noise, unless speech is sure.
# 99 % of the corpus's noisy voices stay under it.
_MOST_DISPUTED, _SURE_SPEECH = 0.3, 0.99


def speech_spans(
    groups: list[tuple[NoiseTrack, Separation]], frames: int, rate: float
) -> tuple[range, ...]:
    """A recording that is mostly speech alone is speech wherever it has no music."""
    blocks, most = groups[0][1].blocks, float(np.interp(frames / rate, _SECONDS, _MOST_MUSIC))
    speech = np.any([track.content[:, 0] > _LEAST_SPEECH for track, _ in groups], axis=0)
    likelihood = np.max([track.content[:, 1] for track, _ in groups], axis=0)
    if np.mean(speech & (likelihood <= most)) >= 0.5:
        most = _MOST_MUSIC[0]
    music = likelihood > most
    if np.mean(speech) > 0.5:
        music = np.any([_music_in(*group, most) for group in groups], axis=0)
    if np.sum(speech & ~music) <= np.sum(music):
        return ()
    masks = (mask for track, _ in groups for mask in track.sampled.values())
    likeliest = sorted(masks, key=lambda mask: -mask.speech)[:_TRIALS]
    if likeliest[0].speech > _LEAST_SPEECH and not any(map(_survives, likeliest)):
        return ()
    starts = [*(block.start for block in blocks), frames]
    return tuple(range(starts[first], starts[stop]) for first, stop in runs_in(~music))


def _music_in(track: NoiseTrack, separation: Separation, most: float) -> Mask:
    """The blocks with music, but for those where it is a part of the noise behind a voice."""
    speech, music, noise, _ = track.content.T
    heard = music > most
    drowned = (music < _PLAIN_MUSIC) & (noise > _LOUD_NOISE)
    behind = np.flatnonzero(heard & drowned & (speech > _LEAST_SPEECH)).tolist()
    for index, (kept, removed) in zip(behind, separation.of(behind), strict=True):
        heard[index] = np.median(removed) > _MOST_REMOVED * noise[index] * kept.mean()
    return np.asarray(heard)


def _survives(mask: NoiseMask) -> bool:
    """Birds and creaks can pass for speech, but the network would leave nothing of them.

    Of a voice over a bass it would take the bass, which the mask does not hold for noise.
    """
    gains = sigmoid(outputs("speech_shrinker", mask.energies)[0])
    energies = mask.energies * np.diff(EDGES)
    kept, disputed = (np.sum(one * energies) for one in (gains**2, (1 - gains) ** 2 - mask.shares))
    agreed = mask.speech > _SURE_SPEECH or disputed < _MOST_DISPUTED * energies.sum()
    return bool(agreed and kept > _LEAST_KEPT * energies.sum())

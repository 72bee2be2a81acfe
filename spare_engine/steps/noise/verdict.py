"""In which blocks noise is sure, and in which it is possible. docs/diagnosis.md has the reasons."""

from typing import NamedTuple

import numpy as np

from spare_engine.framework.arrays import Mask, Power
from spare_engine.steps.noise.audibility import held_power, prominence
from spare_engine.steps.noise.band_noise import NO_ODDS
from spare_engine.steps.noise.envelope import NoiseEnvelope
from spare_engine.steps.noise.profile import NoiseProfile
from spare_engine.steps.noise.tracking import NoiseTrack

# The noise-level network's log odds. They were set on the sources that the corpus holds out.
_SURE, _POSSIBLE = 2.5, -1.5
# Each further chance of a false alarm asks for more: one channel of several, two blocks in a row
# of a longer recording, and a single block.
_ONE_CHANNEL, _TWO_BLOCKS, _ONE_BLOCK = 0.7, 1.5, 3.0
_NEARLY_HEARD = 0.25


class Seeds(NamedTuple):
    """Each is for (channels, blocks). A block is `suspect` if it may have a noise of its own."""

    sure: Mask
    possible: Mask
    suspect: Mask

    @property
    def best(self) -> Mask:
        return self.sure if self.sure.any() else self.possible


def seeds_from(odds: Power) -> Seeds:
    return Seeds(_over(odds, _SURE), _over(odds, _POSSIBLE), odds > _POSSIBLE)


def heard(
    seeds: Seeds,
    profile: NoiseProfile,
    vouched: NoiseProfile,
    envelope: NoiseEnvelope,
    groups: list[NoiseTrack],
    blocks: list[range],
    spoken: Mask,
) -> Seeds:
    """The `seeds` whose noise is loud enough to be heard, and those that the mask alone shows.

    Under speech the mask is to be trusted, also for noise that is not steady.
    """
    frames = [envelope.decibels[:, envelope.frames(block)] for block in blocks]
    held = np.transpose([list(map(held_power, one)) for one in frames])
    heights = prominence(profile, groups)[:, None] * held
    held *= prominence(vouched, groups, hidden=True)[:, None]
    plain = (held > 1) & (held.mean(axis=1, keepdims=True) > 1)
    return Seeds(
        (seeds.sure & (heights > 1)) | (plain & spoken),
        (seeds.possible & (heights > 1)) | plain,
        (seeds.suspect & (heights > _NEARLY_HEARD)) | (plain & spoken),
    )


def _over(odds: Power, threshold: float) -> Mask:
    sounding = odds > NO_ODDS
    if not sounding.any():
        return sounding
    means = (odds * sounding).sum(axis=1) / np.maximum(sounding.sum(axis=1), 1)
    throughout = (odds[sounding].mean() > threshold) | (means > threshold + _ONE_CHANNEL)
    seeds = (throughout[:, None] & (odds > threshold)) | (odds > threshold + _ONE_BLOCK)
    pairs = np.minimum(odds[:, 1:], odds[:, :-1]) > threshold + _TWO_BLOCKS
    seeds[:, 1:] |= pairs
    seeds[:, :-1] |= pairs
    # For a channel beside one that is sure, it is enough to be possible.
    return np.asarray(seeds | (seeds.any(axis=0) & (odds > _POSSIBLE)))

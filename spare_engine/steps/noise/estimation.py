"""One channel's noise PSD and envelope, from the blocks that show the noise best."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple

import numpy as np

from spare_engine.audio import Audio
from spare_engine.framework.arrays import Floats, Mask, Power
from spare_engine.methods.restorer import digital_silence
from spare_engine.monitor import Monitor
from spare_engine.steps.noise.band_noise import BandNoise, bounded
from spare_engine.steps.noise.envelope import NoiseEnvelope
from spare_engine.steps.noise.mask import NoiseMask
from spare_engine.steps.noise.psd import StationaryBlock, noise_psd
from spare_engine.steps.noise.tracking import (
    NoiseTrack,
    mask_of,
    sampled_blocks,
)

_PSD_BLOCKS = 3


class Estimate(NamedTuple):
    """The `power` to take out, the part that the mask vouches for, and that before its bound."""

    power: Power
    vouched: Power
    bold: Power
    decibels: Floats


@dataclass(frozen=True)
class Estimator:
    """What the searches of a recording have found.

    tracked  the envelope, which is taken as it is if it is `settled`
    spoken   for each of the `blocks`, whether it is speech. The mask is to be trusted there.
    seeds    for each channel and block, whether the noise shows in it
    """

    audio: Audio
    rate: float
    bins: int
    offsets: tuple[float, ...]
    blocks: list[range]
    groups: list[NoiseTrack]
    tracked: NoiseEnvelope
    bands: BandNoise
    spoken: Mask
    seeds: Mask
    settled: bool

    def estimate(self, channel: int, monitor: Monitor) -> Estimate:
        anchors = list(compress(self.blocks, self.seeds[channel])) or self.blocks
        envelope = NoiseEnvelope(self.tracked.hop, self.tracked.decibels[channel : channel + 1])
        if not self.settled:
            # Where the noise is hidden, what moves is the music.
            shown = self.seeds[channel] | ~self.seeds[channel].any()
            steady = ~((self.bands.moving[channel] & shown) | self.spoken)
            envelope = envelope.steadied(list(compress(self.blocks, steady)), anchors)
        masks = self._barest(channel, anchors, envelope, monitor)
        blocks = stationary_blocks(self.audio, channel, self.offsets[channel], masks, envelope)
        fine, bold, mains = noise_psd(blocks, self.rate, self.bins)
        numbers = [self.blocks.index(block) for block in masks]
        if self.spoken[numbers].all():
            return Estimate(fine, bold, bold, envelope.decibels[0])
        level = self.bands.level[channel, numbers].sum(axis=0)
        level /= sum(np.mean(block.gains**2) for block in blocks)
        odds = float(self.bands.odds[channel, numbers].mean())
        power, vouched = (bounded(one, level, odds, self.rate) for one in (fine, bold))
        if odds > 0:  # The network's bins are too wide to tell mains hum from a held note.
            power = np.maximum(power, mains)
        return Estimate(power, vouched, bold, envelope.decibels[0])

    def _barest(
        self, channel: int, anchors: list[range], envelope: NoiseEnvelope, monitor: Monitor
    ) -> dict[range, NoiseMask]:
        group = next(group for group in self.groups if channel in group.channels)
        masks = {block: group.sampled[block] for block in anchors if block in group.sampled}
        if len(masks) < _PSD_BLOCKS:
            where = (self.audio, self.rate, group.channels)
            others = [block for block in sampled_blocks(anchors) if block not in masks]
            masks |= {block: mask_of(*where, block, monitor) for block in others}
        ranked = sorted(masks, key=lambda block: _showing(masks[block], envelope, block))
        return {block: masks[block] for block in ranked[-_PSD_BLOCKS:]}


def stationary_blocks(
    audio: Audio,
    channel: int,
    offset: float,
    masks: Mapping[range, NoiseMask],
    envelope: NoiseEnvelope,
) -> list[StationaryBlock]:
    """The `envelope` is that of this channel alone."""
    blocks = []
    for block, mask in masks.items():
        signal = audio[block.start : block.stop][:, channel].astype(np.float64)
        gains = envelope.gains(np.arange(block.start, block.stop))[:, 0]
        steady = (signal - offset * ~digital_silence(signal)) / gains
        middles = gains[envelope.hop // 2 :: envelope.hop].copy()
        blocks.append(StationaryBlock(steady.astype(audio[:0].dtype), middles, mask))
    return blocks


def _showing(mask: NoiseMask, envelope: NoiseEnvelope, block: range) -> float:
    """How well the block shows the noise. One in which that is faint, as in a leader, does not."""
    decibels = envelope.decibels[0, envelope.frames(block)]
    return float(mask.shares.mean(axis=1) @ 10 ** (decibels.clip(max=0) / 10))

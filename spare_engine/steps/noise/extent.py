"""How far a noise reaches, from the blocks in which it plainly shows.

It is taken to go on until the sound falls well under it, which shows that it has stopped. So a
loud passage that only hides it is treated like the rest.
"""

from collections.abc import Sequence

import numpy as np

from spare_engine.audio import Audio, runs_in
from spare_engine.framework.arrays import Mask, Power
from spare_engine.learned.cells import frame_length
from spare_engine.monitor import Monitor
from spare_engine.region import Region, Regions, joined, widened
from spare_engine.steps.noise.band_noise import BandNoise, frame_levels

_SHOWING = 0.4  # A band shows the noise if that makes up this share of its floor.
_MOST_BANDS = 0.75  # The quantile over those bands.
_GONE_DB = 10
_QUIET_COST = 10  # One frame that is too quiet for the noise outweighs so many that are not.
_MARGIN_SECONDS = 0.15


def noise_regions(
    audio: Audio,
    rate: float,
    blocks: Sequence[range],
    bands: BandNoise,
    seeds: Mask,
    suspect: Mask,
    monitor: Monitor,
) -> Regions:
    """From the `seeds`. Blocks that are `suspect` of some noise of their own never end a region."""
    regions = []
    for channel in np.flatnonzero(seeds.any(axis=1)).tolist():
        floors, levels = bands.floor[channel], bands.level[channel]
        # In the block in which a noise starts, the floor is that of the part without it.
        noises = np.where(bands.moving[channel, :, None], levels / 2, np.minimum(levels, floors))
        noises *= levels > _SHOWING * floors
        inside, edges = seeds[channel].copy(), {}
        for step in (1, -1):
            noise = None
            for block in range(len(blocks))[::step]:
                if seeds[channel, block]:
                    before = block - step if 0 <= block - step < len(blocks) else block
                    noise = np.maximum(noises[block], noises[before] * seeds[channel, before])
                elif noise is not None:
                    fall = float(_fall(noise, floors[block]))
                    if fall < _GONE_DB or suspect[channel, block]:
                        inside[block] = True
                    else:
                        edges[block - step, step], noise = (noise, fall), None
        for first, stop in runs_in(inside).tolist():
            ends = [blocks[first].start, blocks[stop - 1].stop]
            for side, (block, step) in enumerate(((first, -1), (stop - 1, 1))):
                monitor.check()
                if not 0 <= block + step < len(blocks):
                    ends[side] = side * audio.shape[0]
                elif (block, step) in edges:
                    pair = blocks[block], blocks[block + step]
                    ends[side] = _edge(audio, rate, channel, *pair, *edges[block, step])
            if ends[0] >= ends[1]:  # A brief noise, in the middle of its block.
                ends = [blocks[first].start, blocks[stop - 1].stop]
            regions.append(Region(range(*ends), (channel,)))
    return widened(joined(regions), round(_MARGIN_SECONDS * rate), audio.shape[0])


def _fall(noise: Power, powers: Power) -> Power:
    """By how many dB the `powers` lie under the `noise`. Digital silence tells nothing."""
    shown = noise > 1e-6 * noise.max()
    if not shown.any() or not powers.any():
        return np.zeros(powers.shape[:-1])
    falls = 10 * np.log10(noise[shown] / (powers[..., shown] + 1e-12 * noise[shown]))
    return np.asarray(np.quantile(falls, _MOST_BANDS, axis=-1))


def _edge(
    audio: Audio, rate: float, channel: int, noisy: range, quiet: range, noise: Power, fall: float
) -> int:
    """The frame at which the `noise` starts or stops, somewhere in two neighbouring blocks."""
    start, stop = min(noisy.start, quiet.start), max(noisy.stop, quiet.stop)
    levels, sounding = frame_levels(audio[start:stop][:, channel], rate)
    gone = _fall(noise, np.exp(levels[0])) > max(min(fall, 3 * _GONE_DB) / 2, 0.8 * _GONE_DB)
    scores, hop = np.where(gone | ~sounding, -_QUIET_COST, 1), frame_length(rate)
    if noisy.start < quiet.start:
        return start + hop * (int(np.cumsum(scores).argmax()) + 2)
    return stop - hop * (int(np.cumsum(scores[::-1]).argmax()) + 2)

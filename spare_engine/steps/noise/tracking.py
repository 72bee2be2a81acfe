"""Noise tracking: the noise envelope of a whole recording, and where that holds speech."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from spare_engine.audio import Audio, Samples
from spare_engine.framework.arrays import Floats, Mask, Power
from spare_engine.framework.channel_groups import related_channels
from spare_engine.learned.cells import EDGES
from spare_engine.monitor import Monitor
from spare_engine.steps.noise.envelope import DEEPEST_DB, mean_decibels, smoothed
from spare_engine.steps.noise.mask import NoiseMask, estimate_mask
from spare_engine.workers import each

_SAMPLED_BLOCKS = 8
_MOST_SAMPLES, _GROUPING_SAMPLES = 1 << 23, 1 << 18
_ROUNDS = 4
_BARENESS = 3  # A cell counts by the noise's share of it, to this power.


class Content(NamedTuple):
    """Of a block: the probabilities of `speech` and of `music`, and the mask's noise.

    That is a power over the rest's mean: the `usual` one, and that of its `loudest` moment.
    """

    speech: float
    music: float
    usual: float
    loudest: float

    @classmethod
    def of(cls, mask: NoiseMask) -> Self:
        noise, whole = ((mask.energies * one) @ np.diff(EDGES) for one in (mask.shares, 1))
        noise = np.convolve(noise, np.ones(3) / 3, "same") / (np.mean(whole - noise) + 1e-20)
        return cls(mask.speech, mask.music, float(np.median(noise)), float(noise.max()))


class NoiseTrack(NamedTuple):
    """A group of `channels`.

    decibels  the noise envelope, in the mask's frames, with a mean power of 1
    content   for each block, a row of `Content`
    sampled   a few blocks from all over the recording, with their masks
    """

    channels: list[int]
    decibels: Power
    content: Power
    sampled: dict[range, NoiseMask]


def sampled_blocks(blocks: Sequence[range], most: int = _SAMPLED_BLOCKS) -> list[range]:
    """A few, spread evenly."""
    count = min(len(blocks), most, _MOST_SAMPLES // len(blocks[0]) + 1)
    return [blocks[round(n)] for n in np.linspace(0, len(blocks) - 1, count)]


def track_noise(
    audio: Audio, rate: float, blocks: list[range], monitor: Monitor, known: Floats | None = None
) -> list[NoiseTrack]:
    """If each channel's envelope is `known`, only the sampled `blocks` get a mask."""
    sampled, groups = sampled_blocks(blocks), [[0]]
    if audio.shape[1] > 1:
        starts = (block.start for block in sampled)
        length = min(len(blocks[0]), _GROUPING_SAMPLES // len(sampled) // audio.shape[1])
        groups = related_channels(np.vstack([audio[n : n + length] for n in starts]))
    found = []
    for index, group in enumerate(groups):
        part = monitor.part(index / len(groups), (index + 1) / len(groups))
        masked = partial(mask_of, audio, rate, group)
        masks = dict(zip(sampled, each(masked, sampled, part.part(0, 0)), strict=True))
        if known is None:
            found.append(NoiseTrack(group, *_track(blocks, masks, masked, part), masks))
        else:
            found.append(NoiseTrack(group, known[group[0]].astype(float), np.empty((0, 4)), masks))
    return found


def mask_of(audio: Audio, rate: float, group: list[int], block: range, _: Monitor) -> NoiseMask:
    return estimate_mask(_centred(audio[block.start : block.stop].T[group]).T, rate)


def _track(
    blocks: list[range],
    masks: dict[range, NoiseMask],
    masked: Callable[[range, Monitor], NoiseMask],
    monitor: Monitor,
) -> tuple[Power, Power]:
    shape = _shape(*map(np.vstack, zip(*map(_readings, masks.values()), strict=True)))

    def summed_up(block: range, own: Monitor) -> tuple[Floats, Content, Mask]:
        one = masks.get(block) or masked(block, own)
        readings, weights = _readings(one)
        level = _means(readings - shape, weights, axis=1)
        return level, Content.of(one), np.asarray(one.shares.any(axis=1))

    levels, content, sounding = zip(*each(summed_up, blocks, monitor), strict=True)
    decibels, sounds = smoothed(*np.hstack(levels, dtype=np.float64)), np.concatenate(sounding)
    decibels -= mean_decibels(decibels[sounds if sounds.any() else ...])
    return np.maximum(decibels, DEEPEST_DB), np.array(content)


def _centred(signals: Samples) -> Samples:
    """An offset would pass for a steady noise."""
    rows = np.ascontiguousarray(signals)
    sounding = rows != 0
    counts = np.maximum([np.count_nonzero(row) for row in sounding], 1)
    means = (rows.sum(axis=1, dtype=np.float64) / counts).astype(rows.dtype)
    return np.asarray(rows - means[:, None] * sounding)


def _readings(mask: NoiseMask) -> tuple[Floats, Floats]:
    """The noise in each cell, in dB, and how much that counts."""
    noise = mask.energies * mask.shares + np.float32(1e-30)
    return 10 * np.log10(noise) + np.float32(mask.peak_db), mask.shares**_BARENESS


def _shape(readings: Floats, weights: Floats) -> Floats:
    """The spectrum in dB that, with a level for each frame, best explains the `readings`."""
    levels = np.zeros(len(readings), np.float32)
    for _ in range(_ROUNDS):
        shape = _means(readings - levels[:, None], weights, axis=0)[0]
        levels = _means(readings - shape, weights, axis=1)[0]
    return np.asarray(shape)


def _means(values: Floats, weights: Floats, axis: int) -> Floats:
    """The weighted means, and the sums of their weights."""
    total = weights.sum(axis)
    return np.array([(values * weights).sum(axis) / (total + np.float32(1e-30)), total])

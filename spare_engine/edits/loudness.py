"""The readings of a whole take, from each block's share. Only new blocks are read."""

import weakref
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from spare_engine.audio import Samples
from spare_engine.edits.blocks import BLOCK_FRAMES, Block, BlockAudio, frames_of
from spare_engine.metering import (
    REACH,
    STEP_SECONDS,
    Readings,
    channel_weights,
    crests,
    integrated_loudness,
    k_weighting,
    surrounded,
)
from spare_engine.monitor import UNWATCHED, Monitor

_SETTLING_SECONDS = 0.08  # By then the K-weighting has forgotten the past, to under −130 dB.


class _Share(NamedTuple):
    """It holds for as long as the block has these `neighbours`, which the filters reach into.

    energies   K-weighted, in each of the meter's steps that the block touches
    true_peak  the block's if it passes `least`, and else `least`
    """

    neighbours: tuple["weakref.ref[Block]", ...]
    energies: Samples
    least: float
    true_peak: float


def readings_of(
    audio: BlockAudio, rate: float, speakers: Sequence[str], monitor: Monitor = UNWATCHED
) -> Readings:
    """As `metering.measure` gives them."""
    blocks, step, peak = audio.blocks, round(STEP_SECONDS * rate), audio.peak
    energies, true_peak = np.zeros(audio.shape[0] // step + 1), peak
    sections, weights = k_weighting(rate), channel_weights(speakers)
    for index, block in enumerate(blocks):
        neighbours = tuple(map(weakref.ref, blocks[max(index - 1, 0) : index + 2]))
        share = block.loudness
        if not (share and share.neighbours == neighbours and _tells(share, peak)):
            figures = _measured(audio, index, rate, sections, weights, peak)
            share = block.loudness = _Share(neighbours, *figures)
            monitor.report(index / len(blocks))
        first = index * BLOCK_FRAMES // step
        energies[first : first + len(share.energies)] += share.energies
        if share.true_peak > share.least:
            true_peak = max(true_peak, share.true_peak)
    return Readings(peak, true_peak, integrated_loudness(energies[:-1] / step))


def _tells(share: _Share, peak: float) -> bool:
    """Whether it says enough of the true peak, now that the take's samples reach `peak`."""
    return share.least <= peak or share.true_peak > share.least


def _measured(
    audio: BlockAudio, index: int, rate: float, sections: Samples, weights: Samples, peak: float
) -> tuple[Samples, float, float]:
    from scipy.signal import sosfilt  # noqa: PLC0415  Slow to load.

    span, step = frames_of(range(index, index + 1), audio.shape[0]), round(STEP_SECONDS * rate)
    lead = round(_SETTLING_SECONDS * rate)
    signals = surrounded(audio, span.start - lead, span.stop, REACH)
    # Searching from a little under the peak spares a new search when an edit lowers that.
    least = max(0.9 * peak, audio.blocks[index].peak)
    heights = (crests(signal[lead:], least)[1].max(initial=least) for signal in signals)
    weighted = sosfilt(sections, signals[:, :-REACH].astype(np.float64))[:, REACH + lead :]
    starts = np.arange(-(span.start % step), len(span), step).clip(0)
    return np.add.reduceat(weights @ np.square(weighted), starts), least, float(max(heights))

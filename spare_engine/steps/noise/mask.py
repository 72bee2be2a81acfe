"""The noise-mask network's output: the noise's share of each cell, and speech or music."""

import math
from collections.abc import Callable
from itertools import compress
from typing import NamedTuple

import numpy as np

from spare_engine.audio import Audio, Samples
from spare_engine.framework.arrays import Floats
from spare_engine.framework.periodogram import periodograms
from spare_engine.learned.cells import EDGES, frame_length, frame_window, in_cells
from spare_engine.learned.inference import outputs, sigmoid
from spare_engine.monitor import Monitor
from spare_engine.workers import each

_MOST_TRIALS, _LEAST_SPEECH, _MOST_MUSIC = 4, 0.8, 0.5
_HINT_OF_SPEECH, _SECOND_LOOK = 0.35, 100  # The second counts frames.
_MOST_FRAMES = 220
_LEAST_FRAMES = 12
_EMPTY = 1e-9  # Of the mean energy. The network cannot see what is fainter.


class NoiseMask(NamedTuple):
    """The `energies` of its (frames, cells) over its peak's, and the noise's `shares` of them.

    Frames do not overlap. An empty cell has no share. `speech` and `music` are probabilities.
    """

    energies: Floats
    peak_db: float
    shares: Floats
    speech: float
    music: float


def blocks_of(length: int, rate: float) -> list[range]:
    """Stretches of whole frames, each about as long as the network is used to."""
    frame = frame_length(rate)
    frames = length // frame
    count = -(-frames // _MOST_FRAMES) * (frames >= _LEAST_FRAMES)
    ends = [frame * (n * frames // max(count, 1)) for n in range(count + 1)]
    return list(map(range, ends, ends[1:]))


def estimate_mask(block: Samples, rate: float) -> NoiseMask:
    """For all channels of (samples, channels) as one. Digital silence is passed over."""
    length = frame_length(rate)
    frames = block.T.reshape(block.shape[1], -1, length)
    peak = float(np.abs(block).max()) or 1.0
    energies = in_cells(periodograms(frames / peak, frame_window(length), EDGES[-1]).mean(axis=0))
    sounding = frames[..., : length // 4].any(axis=(0, 2)) & frames[..., -length // 4 :].any((0, 2))
    shares, speech, music = np.zeros_like(energies), 0.0, 0.0
    if sounding.sum() >= _LEAST_FRAMES:
        logits, verdicts = outputs("noise_mask", energies[sounding])
        shares[sounding], (speech, music) = sigmoid(logits), sigmoid(verdicts).tolist()
    shares *= energies > _EMPTY * energies.mean()
    return NoiseMask(energies, 20 * math.log10(peak), shares, speech, music)


def spoken_blocks(
    audio: Audio, rate: float, monitor: Monitor, clearer: Callable[[Samples], Samples] | None = None
) -> list[range]:
    """Those of a few blocks from all over that hold speech alone. None, unless most do.

    A block that is in doubt is judged again once it is made `clearer`.
    """

    def is_spoken(block: range, _: Monitor) -> bool:
        sound = audio[block.start : block.stop]
        mask = estimate_mask(sound := sound - sound.mean(axis=0), rate)
        if clearer and _HINT_OF_SPEECH < mask.speech <= _LEAST_SPEECH:
            return (
                estimate_mask(clearer(sound[: _SECOND_LOOK * frame_length(rate)]), rate).speech
                > _LEAST_SPEECH
            )
        return mask.speech > _LEAST_SPEECH and mask.music < _MOST_MUSIC

    blocks = blocks_of(audio.shape[0], rate)
    places = np.linspace(0, len(blocks) - 1, min(len(blocks), _MOST_TRIALS))
    tried = [blocks[round(place)] for place in places]
    spoken = list(compress(tried, each(is_spoken, tried, monitor)))
    return spoken if 2 * len(spoken) >= len(tried) else []

"""The click detector's sample mask, as clicks and jumps, in blocks on a fixed grid."""

from typing import NamedTuple

import numpy as np

from spare_engine.audio import Channel, Samples, read_mirrored, runs_in
from spare_engine.framework.arrays import Mask
from spare_engine.learned.inference import BLOCK, run
from spare_engine.learned.residuals import ORDER, with_residuals
from spare_engine.steps.bandwidth import Lowered
from spare_engine.steps.clicks.events import Event, Fault

_MARGIN = 96  # Of each block, which it only looks at.
HOP = BLOCK - 2 * _MARGIN
_LEAST_CREST = 6  # Of the residual over its local mean. Noise alone comes near 5.
_GRAIN, _CORNER = 256, 4
_FLANK = 0.15  # An event reaches as far as the probability stays over this share of the threshold.
_STEP_RATIO, _STEP_REACH = 5, 1000
_JUMP_SECONDS = 0.001  # On either side. Less would leave a thump.
_LONGEST_CLICK_SECONDS = 0.01
_RISE_SECONDS, _RIVAL_SECONDS = 0.008, 0.02
# A click of more samples than a spike, that spans so many times its block's RMS, rings on for a
# share of its length after the detector has lost it.
_SPIKE, _RINGS, _TAIL = 12, 5, 0.125
# One that is not plain, and after which the sound is so much rougher, is the stroke of a mallet.
_PLAIN, _STRUCK = 0.97, 2


class Detection(NamedTuple):
    """An `event`, with its highest probability and the `size` of what is amiss in it.

    rise   the residual's usual size after it, over that before it. An attack's is high.
    rival  the largest residual near it, over its own. That of one pulse in a train is high.
    """

    event: Event
    probability: float
    size: float
    rise: float
    rival: float


def detections_in(
    audio: Lowered, channel: int, block: int, rate: float, threshold: float
) -> list[Detection]:
    """Those that begin in this block."""
    first, frames = block * HOP - _MARGIN, audio.shape[0]
    own = Lowered(Channel(audio.audio, channel), audio.ratio)
    signal = read_mirrored(own, first, first + BLOCK)[:, 0].astype(np.float64)
    given = with_residuals(signal)
    # A dull click shows only in the forward residual, and a faint one best in the two-sided.
    grains = np.abs(given[1::2]).reshape(-1, _GRAIN)
    if not np.any(grains.max(axis=1) > _LEAST_CREST * grains.mean(axis=1)):
        return []
    (clicks, _, jumps), _ = run("click_detector", given)
    if (place := _lone_step(given)) and clicks[place - ORDER : place + ORDER].max() < threshold:
        jumps[place - 2 : place + 2] = 1
    detections, scale = [], float(np.abs(signal - signal.mean()).max())
    for start, stop in _runs(clicks + jumps > _FLANK * threshold):
        probability, fault = float((clicks + jumps)[start:stop].max()), Fault.CLICK
        # The mirror at an end of the recording makes a corner of its own.
        inside = (
            _MARGIN <= start < _MARGIN + HOP and first + start > 2 and first + stop < frames - 2
        )
        inside = inside and not _meets_silence(signal, start, stop)
        if inside and probability > threshold and stop - start < _LONGEST_CLICK_SECONDS * rate:
            size, wider = scale * float(np.abs(given[1, start:stop]).max()), 0
            rings = np.ptp(signal[start:stop]) > _RINGS * signal.std()
            tail = int(_TAIL * (stop - start)) if rings and stop - start > _SPIKE else 0
            if jumps[start:stop].max() > clicks[start:stop].max():
                fault, wider, tail = Fault.JUMP, round(_JUMP_SECONDS * rate), 0
            span = max(first + start - wider, 0), min(first + stop + wider + tail, frames)
            beside = _surroundings(given[1], start, stop, rate)
            struck = probability <= _PLAIN and beside[0] >= _STRUCK and stop - start > _SPIKE
            if not struck and (size > scale / 2 or not _at_flat_top(signal, start, stop)):
                detections.append(Detection((*span, channel, fault), probability, size, *beside))
    return detections


def blocks_of(start: int, stop: int) -> range:
    return range(max(start, 0) // HOP, -(-stop // HOP))


def _at_flat_top(signal: Samples, start: int, stop: int) -> bool:
    """The corners of clipping are Declip's."""
    near = signal[start - _CORNER : stop + _CORNER]
    return any(top in near and np.sum(signal == top) > 3 for top in (signal.min(), signal.max()))


def _meets_silence(signal: Samples, start: int, stop: int) -> bool:
    """On one side only, as an edit does."""
    return bool(np.ptp(signal[start - ORDER : start])) != bool(np.ptp(signal[stop - 1 :][:ORDER]))


def _surroundings(forward: Samples, start: int, stop: int, rate: float) -> tuple[float, float]:
    """An event's `rise` and `rival`. The predictor carries the event on for `ORDER` samples."""
    sizes, near, far = np.abs(forward), round(_RISE_SECONDS * rate), round(_RIVAL_SECONDS * rate)
    before, after = sizes[ORDER : start - 2][::-1], sizes[min(stop + ORDER, BLOCK - ORDER) :]
    rise = np.median(after[:near]) / (np.median(before[:near]) + 1e-9)
    rival = max(before[:far].max(), after[:far].max()) / (sizes[start:stop].max() + 1e-9)
    return float(rise), float(rival)


def _lone_step(given: Samples) -> int | None:
    """Where the predictor fails once, from either side, in sound that it otherwise follows.

    The detector misses most jumps, since a cut to silence looks much the same to it.
    """
    forward, backward = np.abs(given[1:3])
    both = np.minimum(forward[1:], backward[:-1])[_MARGIN - 1 : _MARGIN + HOP - 1]
    place = _MARGIN + int(both.argmax())
    sides = forward[max(place - _STEP_REACH, ORDER) : place], backward[place:-ORDER][:_STEP_REACH]
    if both.max() <= _STEP_RATIO * max(side.max() for side in sides):
        return None
    quieter, louder = sorted(float(np.median(side)) for side in sides)
    moving = all(np.ptp(given[0, start : start + 8]) for start in (place - 8, place))
    return place if moving and louder < _STEP_RATIO * quieter else None


def _runs(marked: Mask) -> list[list[int]]:
    """Runs with a single sample between them are one."""
    marked[1:-1] |= marked[:-2] & marked[2:]
    return list(runs_in(marked).tolist())

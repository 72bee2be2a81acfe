"""Tracing the loop on a take, and mapping gains. This runs in jobs."""

import numpy as np

from spare_engine.edits.take import Take
from spare_engine.errors import InputError
from spare_engine.monitor import Monitor
from spare_engine.steps.clicks.events import Clicks
from spare_engine.steps.clipping.overloads import Clipping, Overloads
from spare_engine.steps.kinds import KINDS
from spare_engine.steps.noise.options import Denoise
from spare_engine.steps.step import MethodStep
from spare_engine.study.gain_maps import GainMaps, gain_maps
from spare_engine.study.iterations import Trace
from spare_engine.study.trace import trace
from spare_gui.document.clipped_runs import clipped_buckets, neighbouring_run


def trace_take(
    take: Take,
    original: Take | None,
    variants: tuple[MethodStep, ...],
    sample: int,
    channels: tuple[int, ...],
    monitor: Monitor,
) -> tuple[int, list[Trace]]:
    """The channel that was traced, and a trace for each of the `variants`.

    Frames without an unknown sample are left alone, so it moves on to the nearest that has one.
    """
    task = variants[0].task
    damage = KINDS[task].detect(
        take.audio, take.format.rate, variants[0], monitor, take.found[task]
    )
    channel = channels[0]
    if isinstance(damage, Clipping):
        if not clipped_buckets(take.audio, damage).any():
            raise InputError("No clipping found. Set levels in the Declip card, or open another.")
        shown = (one if n in channels else Overloads() for n, one in enumerate(damage.channels))
        sample, channel = _nearest_clipped(take, Clipping(tuple(shown)), sample)
    elif isinstance(damage, Clicks):
        events = damage.events[np.isin(damage.events[:, 2], channels)]
        if not len(events):
            raise InputError("No clicks found here. Raise the sensitivity, or open another card.")
        start, stop, channel, _ = events[np.abs(events[:, 0] - sample).argmin()].tolist()
        sample = (start + stop) // 2
    clean = original.audio if original and original is not take else None
    return channel, [
        trace(
            take.audio,
            take.format.rate,
            settings,
            damage,
            sample=sample,
            channel=channel,
            original=clean,
            monitor=monitor,
        )
        for settings in variants
    ]


def map_take(take: Take, step: Denoise, sample: int, channel: int, monitor: Monitor) -> GainMaps:
    rate = take.format.rate
    noise = KINDS[step.task].detect(take.audio, rate, step, monitor, take.found[step.task])
    return gain_maps(take.audio, rate, step, noise, sample=sample, channel=channel)


def _nearest_clipped(take: Take, clipping: Clipping, sample: int) -> tuple[int, int]:
    """A clipped sample and its channel."""
    runs = (
        neighbouring_run(take.audio, clipping, sample, forward=forward) for forward in (True, False)
    )
    nearest = sorted((run for run in runs if run is not None), key=lambda run: abs(run - sample))
    for place in (min(sample, take.length - 1), *nearest):
        marks = clipping.marks(take.audio[place : place + 1], place)[0]
        if marks.any():
            return place, int(marks.argmax())
    raise InputError("This channel is not clipped. Choose another.")

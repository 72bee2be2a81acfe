"""Having the kernels ready before they are needed."""

import numpy as np

from spare_engine.audio import MIN_RATE
from spare_engine.boxes import Box
from spare_engine.edits.pieces import mend
from spare_engine.monitor import UNWATCHED, Monitor
from spare_engine.steps.kinds import KINDS, METHOD_TASKS
from spare_engine.steps.spectral.step import SpectralRepair


def warm_up(monitor: Monitor = UNWATCHED) -> None:
    """Compile the kernels, or load them from the cache, so that the next run starts at once."""
    tones = np.sin(np.arange(256)[:, None] * [0.1, 0.37]).sum(axis=1)[:, None] * [1, 2]
    for task, kind in KINDS.items():
        if not kind.degradations:
            continue
        degrader = kind.degradations[0].prepare(tones, MIN_RATE, 10, 0, UNWATCHED)
        methods = [{"method": "plain"}, {"method": "social"}] * (task in METHOD_TASKS)
        for options in ({}, *methods):
            how = (MIN_RATE, kind.step(**options), degrader.damage, lambda _: None)
            mend(degrader.apply(tones), *how, monitor=monitor, threads=1)
    step = SpectralRepair(regions=(Box(100, 120, 500, 900),))
    mend(tones, MIN_RATE, step, None, lambda _: None, monitor=monitor, threads=1)

"""Watching the real loop at work on one frame."""

from typing import Any

import numpy as np

from spare_engine.audio import Audio, Samples, mirrored_frames
from spare_engine.errors import InputError
from spare_engine.methods.settings import ITERATIVE
from spare_engine.monitor import UNWATCHED, Monitor
from spare_engine.steps.kinds import KINDS
from spare_engine.steps.step import MethodStep
from spare_engine.study.iterations import Trace


def trace(
    audio: Audio,
    rate: float,
    settings: MethodStep,
    damage: Any,
    *,
    sample: int,
    channel: int,
    original: Audio | None = None,
    monitor: Monitor = UNWATCHED,
) -> Trace:
    """Restore the frame around `sample` as a whole run would, in the same block, and watch."""
    # These load the compiler, which importing this module must not.
    from spare_engine.framework.loop import TOLERANCE  # noqa: PLC0415
    from spare_engine.methods.framewise import PIECE_FRAMES, Framewise  # noqa: PLC0415
    from spare_engine.study.recorder import Recorder  # noqa: PLC0415

    if settings.method not in ITERATIVE:
        raise InputError("Only Plain and Social run the paper's loop. Choose one of them.")
    restorer = KINDS[settings.task].restorer(settings, rate, damage, audio)
    assert isinstance(restorer, Framewise)
    framing, length = restorer.framing, audio.shape[0]
    frame = framing.nearest(min(max(sample, 0), length - 1))
    piece = range(framing.count(length))[frame - frame % PIECE_FRAMES :][:PIECE_FRAMES]
    reads = restorer.reads(piece)
    signal = restorer.excerpt(audio, *reads, monitor)[:, channel]
    samples = mirrored_frames(length, *reads)
    problem = restorer.problem(signal, samples, channel)
    own, frames = frame - piece.start + settings.context, restorer.damaged_frames(problem)
    if own not in frames or not restorer.is_damaged(signal, samples, channel):
        raise InputError("There is nothing to restore at this moment. Pick another.")
    if settings.method == "plain" or settings.exact:
        frames = np.array([own])

    span = framing.span(frame, frame + 1)

    def as_the_loop_sees(source: Audio) -> Samples:
        part = restorer.excerpt(
            source, span[0] - restorer.margin, span[1] + restorer.margin, monitor
        )
        return restorer.filtered(part[:, channel], channel)

    known = restorer.known(as_the_loop_sees(audio), mirrored_frames(length, *span), channel)
    clean = None if original is None else as_the_loop_sees(original)
    levels = restorer.levels_at(sample, channel)
    observed, unknown = np.nan_to_num(known.signal, posinf=0), known.unknown
    result = Trace(
        settings, rate, span[0], observed, clean, levels, unknown, TOLERANCE, restorer.fault
    )
    block = np.arange(frames[0] - settings.context, frames[-1] + settings.context + 1)
    restorer.solve(problem, frames, monitor, Recorder(result, problem, block, own, framing.window))
    return result

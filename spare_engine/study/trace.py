"""Watching the real loop at work on one frame."""

import numpy as np

from spare_engine.audio import Audio, Samples, mirrored_frames, read_mirrored
from spare_engine.errors import InputError
from spare_engine.methods.restorer import Damage
from spare_engine.monitor import UNWATCHED, Monitor
from spare_engine.overloads import Clipping
from spare_engine.settings import ITERATIVE, Levels, Settings
from spare_engine.study.steps import Trace


def trace(
    audio: Audio,
    rate: float,
    settings: Settings,
    damage: Damage,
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
    restorer = Framewise(settings, rate, damage)
    framing, length = restorer.framing, audio.shape[0]
    frame = framing.nearest(min(max(sample, 0), length - 1))
    piece = range(framing.count(length))[frame - frame % PIECE_FRAMES :][:PIECE_FRAMES]
    reads = restorer.reads(piece)
    signal, samples = read_mirrored(audio, *reads)[:, channel], mirrored_frames(length, *reads)
    problem = restorer.problem(signal, samples, channel)
    own, frames = frame - piece.start + settings.context, restorer.damaged_frames(problem)
    if own not in frames or not restorer.is_damaged(signal, samples, channel):
        raise InputError("There is nothing to restore at this moment. Pick another.")
    if settings.method == "plain" or settings.exact:
        frames = np.array([own])

    span = framing.span(frame, frame + 1)
    whitening = restorer.whitening

    def as_the_loop_sees(source: Audio) -> Samples:
        margin = whitening.margin if whitening else 0
        part = read_mirrored(source, span[0] - margin, span[1] + margin)[:, channel]
        return whitening.whiten(part, channel) if whitening else part

    observed = as_the_loop_sees(audio)
    clean = None if original is None else as_the_loop_sees(original)
    levels, clipped = None, np.zeros(len(observed), bool)
    if isinstance(damage, Clipping):
        overloads = damage.channels[channel]
        bounds = overloads.bounds(observed, mirrored_frames(length, *span))
        sides = overloads.levels_along(np.array([sample]))[:, 0].tolist()
        levels = Levels(*(side if np.isfinite(side) else None for side in sides))
        observed, clipped = bounds.signal, bounds.unknown
    result = Trace(settings, rate, span[0], observed, clean, levels, clipped, TOLERANCE)
    block = np.arange(frames[0] - settings.context, frames[-1] + settings.context + 1)
    restorer.solve(problem, frames, monitor, Recorder(result, problem, block, own, framing.window))
    return result

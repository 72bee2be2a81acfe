"""Watching the real loop at work on one frame."""

import numpy as np

from spare_engine.audio import Audio, read_mirrored
from spare_engine.errors import InputError
from spare_engine.monitor import UNWATCHED, Monitor
from spare_engine.restore import Damage
from spare_engine.settings import ITERATIVE, Settings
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
    from spare_engine.methods.piece import PIECE_FRAMES, PieceRestorer  # noqa: PLC0415
    from spare_engine.study.recorder import Recorder  # noqa: PLC0415

    if settings.method not in ITERATIVE:
        raise InputError("Block Thresholding has no iterations. Choose Plain or Social.")
    restorer = PieceRestorer(settings, rate, damage)
    framing, length = restorer.framing, audio.shape[0]
    frame = framing.nearest(min(max(sample, 0), length - 1))
    piece = range(framing.count(length))[frame - frame % PIECE_FRAMES :][:PIECE_FRAMES]
    problem = restorer.problem(read_mirrored(audio, *restorer.reads(piece))[:, channel], channel)
    own, frames = frame - piece.start + settings.context, restorer.damaged_frames(problem)
    if own not in frames or damage[channel] == 0:
        raise InputError("There is nothing to restore at this moment. Pick another.")
    if settings.method == "plain" or settings.exact:
        frames = np.array([own])

    span = framing.span(frame, frame + 1)
    observed = read_mirrored(audio, *span)[:, channel]
    clean = None if original is None else read_mirrored(original, *span)[:, channel]
    result = Trace(settings, rate, span[0], observed, clean, damage[channel], TOLERANCE)
    block = np.arange(frames[0] - settings.context, frames[-1] + settings.context + 1)
    restorer.solve(problem, frames, monitor, Recorder(result, problem, block, own, framing.window))
    return result

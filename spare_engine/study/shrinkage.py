"""A single social shrinkage of a stretch of audio, to show what a pattern keeps."""

from typing import NamedTuple

import numpy as np

from spare_engine.audio import Audio, Samples, read_mirrored
from spare_engine.framework.framing import Framing
from spare_engine.framework.patterns import Pattern
from spare_engine.methods.settings import Settings


class Shrunk(NamedTuple):
    """Amplitudes `before` and `after`, as (frames, bins) across the span, and the `signal` left."""

    before: Samples
    after: Samples
    signal: Samples


def shrink_once(
    audio: Audio,
    rate: float,
    settings: Settings,
    pattern: Pattern,
    *,
    level: float,
    span: range,
    channel: int,
) -> Shrunk:
    """Apply PEW, with the μ that silences neighbourhoods whose RMS amplitude is under `level`."""
    # These load the compiler, which importing this module must not.
    from spare_engine.framework.shrinkages import PersistentEmpiricalWiener  # noqa: PLC0415
    from spare_engine.framework.transform import Transform  # noqa: PLC0415

    framing = Framing(settings.frame_duration, rate)
    transform, window = Transform(framing.length, settings.redundancy), framing.window
    reach = len(pattern.grid[0]) // 2
    first = span.start // framing.hop - reach
    start, stop = framing.span(first, framing.count(span.stop) + reach)
    frames = framing.split(read_mirrored(audio, start, stop)[:, channel]) * window
    coefficients = transform.coefficients(frames[None].astype(np.float32))
    shown = slice(framing.nearest(span.start) - first, framing.nearest(span.stop) - first + 1)
    spectra = coefficients[0, shown].view(np.complex64)
    to_amplitude = np.float32(2 * transform.size**0.5 / window.sum())

    before = np.abs(spectra) * to_amplitude
    threshold = np.array([level / to_amplitude * pattern.size**0.5], np.float32)
    shape, unchanging = (len(frames), transform.bins), np.ones(1, np.float32)
    shrinkage = PersistentEmpiricalWiener(shape, [pattern], threshold, unchanging)
    shrinkage.shrink(coefficients, np.zeros(1, np.int64))
    signal = framing.overlap_add(transform.frames(coefficients)[0])
    return Shrunk(before, np.abs(spectra) * to_amplitude, signal[span.start - start :][: len(span)])

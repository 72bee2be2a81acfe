"""The low-pass whose output is taken away."""

import numpy as np

from spare_engine.audio import Samples

_SLOPE = 10  # In 6 dB an octave. A steeper one would ring before a drum's beat.


def low_part(signal: Samples, rate: float, cutoff: float) -> Samples:
    """Of (frames, channels), with no delay. It is half of what lies at the `cutoff`.

    The signal is continued by its mirror image, so an offset leaves no step at its ends.
    """
    from scipy import fft  # noqa: PLC0415  Slow to load.

    size = fft.next_fast_len(len(signal), real=True)
    padded = np.pad(signal, ((0, size - len(signal)), (0, 0)), "symmetric")
    gains = 1 / (1 + (np.arange(size) * rate / (2 * size * cutoff)) ** _SLOPE)
    return np.asarray(fft.idct(fft.dct(padded, axis=0) * gains[:, None], axis=0)[: len(signal)])

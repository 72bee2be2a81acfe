"""The Wiener post-filter of the denoisers (section 3.2.3)."""

import numpy as np

from spare_engine.framework.arrays import Floats
from spare_engine.framework.transform import Transform


def wiener_filter(
    estimate: Floats, noisy: Floats, noise_energy: float, transform: Transform
) -> Floats:
    """Filter `noisy` frames with the gain S / (S + N), both arrays being (frames, length).

    S is the power of the `estimate` in each bin. N is the noise's: its `noise_energy` in a
    windowed frame, spread evenly over the bins.
    """
    power = np.abs(transform.coefficients(estimate[None]).view(np.complex64)) ** 2
    noise_power = max(noise_energy / transform.size, 1e-30)
    coefficients = transform.coefficients(noisy[None])
    coefficients.view(np.complex64)[...] *= power / (power + np.float32(noise_power))
    return np.asarray(transform.frames(coefficients)[0])

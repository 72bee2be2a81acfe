"""The Wiener gain, and the denoisers' post-filter (section 3.2.3)."""

import numpy as np

from spare_engine.framework.arrays import Floats
from spare_engine.framework.compiled import kernel
from spare_engine.framework.transform import Transform


def wiener_filter(
    estimate: Floats, noisy: Floats, noise_energy: float, transform: Transform
) -> Floats:
    """Filter `noisy` frames with the gain S / (S + N), both arrays being (frames, length).

    S is the power of the `estimate` in each bin. N is the noise's: its `noise_energy` in a
    windowed frame, spread evenly over the bins.
    """
    magnitudes = np.abs(transform.coefficients(estimate[None]).view(np.complex64))
    noise_power = np.float32(max(noise_energy / transform.size, 1e-30))
    coefficients = transform.coefficients(noisy[None])
    wiener_shrink(coefficients.ravel(), magnitudes.ravel(), noise_power)
    return np.asarray(transform.frames(coefficients)[0])


@kernel
def wiener_shrink(pairs: Floats, magnitudes: Floats, noise_power: np.float32) -> None:
    """Scale each coefficient by S / (S + N), with S the square of its expected magnitude."""
    for i in range(len(magnitudes)):
        power = magnitudes[i] ** 2
        gain = power / (power + noise_power)
        pairs[2 * i] *= gain
        pairs[2 * i + 1] *= gain

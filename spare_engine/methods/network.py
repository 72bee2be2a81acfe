"""The learned shrinkage for speech. Where PEW has a formula for the gain, it has a network."""

from collections.abc import Callable

import numpy as np

from spare_engine.audio import Samples
from spare_engine.framework.arrays import Floats
from spare_engine.framework.stft import Stft, energies
from spare_engine.learned.cells import cell_of, frame_length, in_cells
from spare_engine.learned.inference import outputs, sigmoid
from spare_engine.monitor import Monitor

# Its frames overlap by half. Each further grid lies between the others, and their mean is truer.
_GRIDS = {"draft": 1, "standard": 2, "best": 4}


def learned_gains(coefficients: Floats, overestimation: float = 1) -> Floats:
    """One gain for all channels, so that a voice stays in its place, as (frames, bins).

    The gains are as if the noise were `overestimation` times the network's estimate.
    """
    power = energies(coefficients).mean(axis=0)
    (logits,) = outputs("speech_shrinker", in_cells(power))
    gains = sigmoid(logits - np.float32(np.log(overestimation)))
    return np.asarray(gains[:, cell_of(power.shape[1])], np.float32)


class NetworkDenoiser:
    """`least_gain` gives the limit of the reduction at each of some frequencies."""

    def __init__(
        self,
        rate: float,
        quality: str,
        least_gain: Callable[[Samples], Samples],
        overestimation: float,
    ) -> None:
        self._length, self._grids, self._caution = (
            frame_length(rate),
            _GRIDS[quality],
            overestimation,
        )
        self._least = least_gain(np.fft.rfftfreq(self._length, 1 / rate)).astype(np.float32)

    def noise_in(self, signal: Samples, monitor: Monitor) -> Samples:
        """Of (samples, channels)."""
        peak, length, hop = float(np.abs(signal).max()), self._length, self._length // 2
        scaled = (signal.T / np.float64(peak)).astype(np.float32, order="C")
        noisy = np.pad(scaled, ((0, 0), (length, length)), "reflect")
        removed = np.zeros_like(noisy)
        for grid in range(self._grids):
            monitor.check()
            first = length - hop - grid * hop // self._grids
            starts = np.arange(first, length + len(signal), hop, dtype=np.int64)
            stft = Stft(length, 2, starts, len(noisy))
            coefficients = stft.analyse(noisy)
            gains = np.maximum(learned_gains(coefficients, self._caution), self._least)
            coefficients *= (1 - gains).repeat(2, axis=1)
            stft.synthesise(coefficients, removed)
        return removed[:, length:-length].T * np.float64(peak / self._grids)

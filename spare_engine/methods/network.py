"""The learned shrinkage for speech. Where PEW has a formula for the gain, it has a network."""

from collections.abc import Callable

import numpy as np
from scipy.ndimage import uniform_filter

from spare_engine.audio import Samples
from spare_engine.framework.arrays import Floats
from spare_engine.framework.stft import Stft, energies
from spare_engine.learned.cells import cell_of, frame_length, in_cells
from spare_engine.learned.inference import outputs, sigmoid
from spare_engine.monitor import Monitor

# Its frames overlap by half. Each further grid lies between the others, and their mean is truer.
_GRIDS = {"draft": 1, "standard": 2, "best": 4}
_SMOOTHING = (7, 9)  # Frames and bins.
_FLOOR_QUANTILE, _STEADY = 0.4, 3  # Up to so many times that power, noise counts as steady.
_DEEPER = 2.5  # What comes and goes is turned down by at most so many times the decibels.


def learned_gains(power: Floats, overestimation: float = 1) -> Floats:
    """For the channels' mean `power`, as (frames, bins), so that a voice stays in its place.

    The gains are as if the noise were `overestimation` times the network's estimate.
    """
    (logits,) = outputs("speech_shrinker", in_cells(power))
    gains = sigmoid(logits - np.float32(np.log(overestimation)))
    return np.asarray(gains[:, cell_of(power.shape[1])], np.float32)


def room_tone_gains(noise: Floats, least: Floats, *, lower_floor: bool) -> Floats:
    """The least gains, which leave an even room tone of the `noise`'s (frames, bins) of power.

    Its steady floor keeps the `least` gain, or all. What rises over it is brought down as far.
    """
    noise = uniform_filter(noise, _SMOOTHING).clip(0)
    floor = _STEADY * np.quantile(noise[::4], _FLOOR_QUANTILE, axis=0).astype(np.float32)
    steady = np.sqrt((floor + 1e-30) / (np.maximum(noise, floor) + 1e-30))
    return np.asarray(np.maximum(steady * (least if lower_floor else 1), least**_DEEPER))


class NetworkDenoiser:
    """`least_gain` gives what is left of a steady noise at each of some frequencies.

    Without `lower_floor` that is left whole, so that it goes on through a passage that is treated.
    """

    def __init__(
        self,
        rate: float,
        quality: str,
        least_gain: Callable[[Samples], Samples],
        overestimation: float,
        *,
        lower_floor: bool = True,
    ) -> None:
        self._lower_floor = lower_floor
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
            power = energies(coefficients).mean(axis=0)
            gains = learned_gains(power, self._caution)
            noise = (1 - gains) ** 2 * power
            least = room_tone_gains(noise, self._least, lower_floor=self._lower_floor)
            gains = np.maximum(gains, least)
            coefficients *= (1 - gains).repeat(2, axis=1)
            stft.synthesise(coefficients, removed)
        return removed[:, length:-length].T * np.float64(peak / self._grids)

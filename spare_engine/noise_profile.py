"""The spectrum of a steady noise."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from spare_engine.errors import InputError

Power = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class NoiseProfile:
    """`power` has the shape (channels, bins), with the bins evenly spaced from 0 to `rate` / 2.

    White noise of deviation σ has σ² in every bin.
    """

    rate: float
    power: Power

    def __post_init__(self) -> None:
        power = np.array(self.power, np.float64)
        shaped = power.ndim == 2 and len(power) and power.shape[1] >= 2
        if not (shaped and 0 < self.rate < np.inf and np.all((power >= 0) & (power < np.inf))):
            raise InputError("The noise profile is damaged. Learn the noise again.")
        power.flags.writeable = False
        object.__setattr__(self, "power", power)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, NoiseProfile):
            return NotImplemented
        return self.rate == other.rate and np.array_equal(self.power, other.power)

    def __hash__(self) -> int:
        return hash((self.rate, self.power.tobytes()))

    @classmethod
    def white(cls, rate: float, sigma: tuple[float, ...]) -> Self:
        return cls(rate, np.square(sigma)[:, None].repeat(2, axis=1))

    @property
    def frequencies(self) -> Power:
        return np.linspace(0, self.rate / 2, self.power.shape[1])

    @property
    def sigma(self) -> tuple[float, ...]:
        """The noise's RMS level in each channel."""
        return tuple(np.sqrt((self.power[:, 1:] + self.power[:, :-1]).mean(axis=1) / 2).tolist())

"""The spectrum of a noise, and all else that is known of it."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from spare_engine.audio import Samples
from spare_engine.errors import InputError
from spare_engine.framework.arrays import Power
from spare_engine.region import Regions
from spare_engine.steps.finding import Finding, moved
from spare_engine.steps.noise.envelope import NoiseEnvelope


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

    @property
    def is_white(self) -> bool:
        return bool(np.all(self.power == self.power[:, :1]))

    def through(self, window: Samples, rate: float, size: int | None = None) -> Power:
        """The noise's mean power in each bin of a frame at `rate`, as (channels, bins).

        The `window` smears the spectrum: it weights each lag of the noise's autocorrelation by its
        own. The frame is padded to `size`, which is a multiple of its length.
        """
        length = len(window)
        fine = 2 * max(length, 2 * (self.power.shape[1] - 1))
        wanted = np.fft.rfftfreq(fine, 1 / rate)
        density = np.array(
            [np.interp(wanted, self.frequencies, row, right=0) for row in self.power]
        )
        own = np.fft.irfft(np.abs(np.fft.rfft(window, 2 * length)) ** 2)[:length]
        lags = np.fft.irfft(density * (rate / self.rate))[:, :length] * own / own[0]
        power = 2 * np.fft.rfft(lags, size or length).real - lags[:, :1]
        return np.asarray(np.maximum(power, 1e-13 * power.max(axis=1, keepdims=True)))


@dataclass(frozen=True)
class Noise(Finding):
    """A recording's noise, and whether it is `audible` enough to be damage.

    One that is not may still be `doubtful`: the programme could hide more than was estimated.

    The lowest bins of the `profile` may hold the channels' DC `offsets`, which go with the
    noise but are none. Without an `envelope` it is steady. `speech` has the stretches that the
    speech network may be given, and is `None` for a noise that was given and not estimated.
    Under that speech there may be `bursts` of other noise, whether the floor is audible or not.
    """

    profile: NoiseProfile
    audible: bool = True
    offsets: tuple[float, ...] = ()
    envelope: NoiseEnvelope | None = None
    speech: tuple[range, ...] | None = None
    bursts: Regions = ()

    def shifted(self, span: range, length: int) -> Self:
        speech = self.speech and tuple(moved(one, span, length) for one in self.speech)
        envelope = self.envelope and self.envelope.delayed(span.start)
        bursts = tuple(
            one._replace(span=span[one.span.start : one.span.stop]) for one in self.bursts
        )
        moved_too = super().shifted(span, length)
        return replace(moved_too, speech=speech, envelope=envelope, bursts=bursts)

    @property
    def centred(self) -> NoiseProfile:
        """The profile without the offset."""
        power = self.profile.power
        if any(self.offsets) and power.shape[1] > 2:
            power = np.hstack([power[:, 2:3], power[:, 2:3], power[:, 2:]])
        return NoiseProfile(self.profile.rate, power)

    @property
    def sigma(self) -> tuple[float, ...]:
        return self.centred.sigma

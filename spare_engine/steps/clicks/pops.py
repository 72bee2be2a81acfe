"""The low ringing after a pop's crack, as a damped sinusoid.

It is fitted by least squares at a low rate, after a predictor of the sound around has whitened
both.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from spare_engine.audio import Samples
from spare_engine.framework.arrays import Indices
from spare_engine.framework.autoregression import predictor, solve
from spare_engine.steps.bandwidth import Ratio
from spare_engine.steps.clicks.events import RINGING_SECONDS

_LOW_RATE = 2000
_AROUND_SECONDS, _ORDER, _FLOOR = 0.25, 96, 1e-5
_HERTZ, _DECAY_SECONDS = (10, 160), (0.003, 0.04)
_GRID, _ZOOMS = (18, 8), 3
_LOUD = 1.5  # A crack's peak and a ring's, over the RMS of the sound around.
_EARLY_SECONDS, _SHOWS = 0.02, 2.5  # The whitened power just after the crack, over the usual.
# What the fit must take out of the whitened sound: in units of its usual power, and as a share of
# all that is unusual. A drum's boom falls in pitch, and fits less well.
_SIGNIFICANT, _EXPLAINED = 300, 0.85
_GAINED = 0.6  # Of the ring's energy, by which the sound's own must fall.
_MOST_RING = 4  # Its peak, over the crack's.
_LIKENESS_SAMPLES, _SAME_SAMPLES, _ALIKE = 100, 12, 0.8  # At the low rate.
_MOST_PER_SECOND = 1.5
_ONSET_SECONDS, _CRACK_SECONDS = 1e-4, 0.002


class Ring(NamedTuple):
    """From frame `start` on: the real part of `amplitude` · exp(`pole` · seconds)."""

    start: int
    amplitude: complex
    pole: complex

    def subtract(self, signal: Samples, rate: float) -> None:
        own = signal[self.start :][: round(RINGING_SECONDS * rate)]
        seconds = np.arange(len(own)) / rate
        edges = np.minimum(seconds / _ONSET_SECONDS, 4 * (1 - seconds / RINGING_SECONDS))
        own -= edges.clip(max=1) * (self.amplitude * np.exp(self.pole * seconds)).real


def rings_in(recorded: Samples, mended: Samples, spans: Indices, rate: float) -> list[Ring]:
    """Those that follow the `spans` of one channel, which were rebuilt in `mended`."""
    ratio, around = Ratio(1, round(rate / _LOW_RATE)), round(_AROUND_SECONDS * rate)
    cracks, step = list(_cracks(recorded, mended, spans, around)), ratio.down
    if not cracks:
        return []
    low, rings = ratio.lowered(mended - mended.mean()), []
    onsets = np.array([onset // step for _, onset, _ in cracks])
    # Among many clicks, one will fall on a drum. A deep scratch is among the largest.
    cracks.sort(key=lambda crack: -np.linalg.norm(recorded[crack[0]] - mended[crack[0]]))
    for span, onset, limits in cracks[: math.ceil(_MOST_PER_SECOND * len(mended) / rate)]:
        first = max(span.start - around, 0) // step
        near = low[first : (span.stop + around) // step]
        # The end of a long crack holds more of the ring than of the crack, so that counts too.
        taken = np.zeros(len(near) * step + step)
        taken[span.start - first * step :][: len(span)] = recorded[span] - mended[span]
        near, stop = (
            near + ratio.lowered(taken)[:-1],
            min(span.stop, onset + round(_CRACK_SECONDS * rate)),
        )
        # The resampler smears the onset, so the samples there are left free.
        gap = range(span.start // step - 2 - first, stop // step + 4 - first)
        found = _fitted(near, gap, onset / step - first, ratio.of(rate))
        if found and limits[0] < abs(found[0]) < limits[1]:
            if _recurs(low, first + gap.stop, onsets + gap.stop + first - onset // step):
                continue
            rings.append(Ring(onset, *found))
            ringing = np.zeros(len(mended))
            rings[-1].subtract(ringing, rate)
            low += ratio.lowered(ringing)  # Later clicks must not be given the same ring.
    return rings


def _cracks(
    recorded: Samples, mended: Samples, spans: Indices, around: int
) -> Iterator[tuple[range, int, tuple[float, float]]]:
    """The loud ones, each with its onset, and the least and the most that its ring may be."""
    for start, stop in spans[spans[:, 1] > spans[:, 0]].tolist():
        crack = np.abs(recorded[start:stop] - mended[start:stop])
        before = mended[max(start - around, 0) : start]
        if len(before) >= around // 2 and crack.max() > (least := _LOUD * float(before.std())):
            onset = start + int(np.argmax(crack > 0.2 * crack.max()))
            yield range(start, stop), onset, (least, _MOST_RING * float(crack.max()))


def _recurs(low: Samples, start: int, cracked: Indices) -> bool:
    """Whether the sound from `start` on comes again where no crack is, as a bass drum's does."""
    own = low[start : start + _LIKENESS_SAMPLES]
    products = np.correlate(low, own)
    energies = np.convolve(low**2, np.ones(len(own)), "valid")
    alike = (products > _ALIKE * np.sqrt(energies * (own @ own))) & (products > 0.6 * (own @ own))
    for place in cracked.tolist():
        alike[max(place - _SAME_SAMPLES, 0) : place + _SAME_SAMPLES] = False
    alike[max(start - len(own), 0) : start + 2 * len(own)] = False
    return bool(alike.any())


def _fitted(low: Samples, gap: range, onset: float, rate: float) -> tuple[complex, complex] | None:
    """The amplitude and the pole of a ring that begins at `onset`, inside the unknown `gap`."""
    length, early = round(RINGING_SECONDS * rate), round(_EARLY_SECONDS * rate)
    if len(low) < gap.stop + length or gap.start < 2 * _ORDER:
        return None
    seconds = (np.arange(gap.start, gap.start + length) - onset).clip(0) / rate
    sides = [low[: gap.start], low[gap.stop + 3 * early :]]
    for attempt in range(2):
        taps = predictor(sides, _ORDER, _FLOOR)
        errors = np.convolve(low, taps)[: len(low)]
        usual = np.mean(errors[len(taps) : gap.start] ** 2) + 1e-20
        free = np.linalg.qr(_whitened(np.eye(len(gap), length), taps).T)[0]
        target = errors[gap.start : gap.start + length]
        target = target - free @ (free.T @ target)
        if not attempt and np.mean(target[len(gap) :][:early] ** 2) < _SHOWS * usual:
            return None
        amplitude, pole, gain = _best_ring(target, seconds, taps, free)
        rest = low.copy()
        rest[gap.start :][:length] -= (amplitude * np.exp(pole * seconds)).real
        solve(rest, np.arange(gap.start, gap.stop), taps)
        sides = [rest]
    reach = len(gap) + round(min(-3 / pole.real, RINGING_SECONDS) * rate)
    unusual = np.sum(target[:reach] ** 2) - reach * usual
    after, ring = low[gap.stop :], (low - rest)[gap.stop :]
    quieter = after @ after - (after - ring) @ (after - ring) > _GAINED * (ring @ ring)
    fits = gain > max(_SIGNIFICANT * usual, _EXPLAINED * unusual)
    return (amplitude, pole) if fits and quieter else None


def _best_ring(
    target: Samples, seconds: Samples, taps: Samples, free: Samples
) -> tuple[complex, complex, float]:
    """From a grid that closes in. The last is the energy that it takes out of the `target`."""
    ends = limits = np.log([_HERTZ, _DECAY_SECONDS])
    for zoom in range(_ZOOMS):
        counts = (5, 5) if zoom else _GRID
        axes = [np.linspace(ends[n, 0], ends[n, 1], counts[n]) for n in range(2)]
        points = np.stack(np.meshgrid(*axes), axis=2).reshape(-1, 2)
        poles = 2j * np.pi * np.exp(points[:, 0]) - np.exp(-points[:, 1])
        atoms = np.exp(np.outer(poles, seconds))
        pairs = _whitened(np.stack([atoms.real, -atoms.imag], axis=1), taps)
        pairs -= pairs @ free @ free.T
        grams, products = pairs @ pairs.mT, pairs @ target
        grams += np.eye(2) * 1e-6 * np.trace(grams, axis1=1, axis2=2)[:, None, None]
        weights = np.linalg.solve(grams, products[..., None])[..., 0]
        gains = np.sum(weights * products, axis=1)
        best, steps = int(gains.argmax()), np.array([axis[1] - axis[0] for axis in axes])
        ends = (points[best, :, None] + np.outer(steps, [-1, 1])).clip(limits[:, :1], limits[:, 1:])
    return complex(*weights[best]), complex(poles[best]), float(gains[best])


def _whitened(signals: Samples, taps: Samples) -> Samples:
    length = signals.shape[-1]
    size = 1 << (length + len(taps)).bit_length()
    return np.fft.irfft(np.fft.rfft(signals, size) * np.fft.rfft(taps, size))[..., :length]

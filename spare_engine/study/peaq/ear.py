"""The ear model: from frames of sound to the excitation in each of 109 critical bands."""

import numpy as np

from spare_engine.audio import Samples

RATE, FRAME, HOP = 48000, 2048, 1024
FRAME_RATE = RATE / HOP
BAND_BARK = 0.25

_FULL_SCALE_DB, _CALIBRATION_HERTZ = 92, 1019.5  # The sound pressure of a sine at full scale.
_BIN_HERTZ = RATE / FRAME
_FALL_DB = 27  # For each Bark under a masker.
_ADDING = 0.4  # The power in which the maskers of a band add up.


def _hertz(bark: Samples) -> Samples:
    return np.asarray(650 * np.sinh(bark / 7))


_FIRST, _LAST = 7 * np.arcsinh(np.array([80, 18000]) / 650)
_EDGES = np.append(np.arange(_FIRST, _LAST, BAND_BARK), _LAST)
CENTRES = _hertz((_EDGES[:-1] + _EDGES[1:]) / 2)
BANDS = len(CENTRES)
INTERNAL_NOISE = 10 ** (0.1456 * (CENTRES / 1000) ** -0.8)


def _window() -> Samples:
    hann = np.hanning(FRAME)
    sine = np.exp(2j * np.pi * _CALIBRATION_HERTZ * np.arange(FRAME) / RATE) / 2
    return np.asarray(hann * 10 ** (_FULL_SCALE_DB / 20) / np.abs(np.fft.fft(hann * sine)).max())


def _outer_ear() -> Samples:
    khz = np.arange(1, HOP + 1) * _BIN_HERTZ / 1000
    decibels = -2.184 * khz**-0.8 + 6.5 * np.exp(-0.6 * (khz - 3.3) ** 2) - 0.001 * khz**3.6
    return np.append(0, 10 ** (decibels / 10))


def _shares() -> Samples:
    """How much of each bin lies in each band."""
    below = (_hertz(_EDGES) / _BIN_HERTZ - np.arange(HOP + 1)[:, None] + 0.5).clip(0, 1)
    return np.asarray(np.diff(below, axis=1))


_WINDOW, _GROUPING = _window(), _outer_ear()[:, None] * _shares()


def spectra(frames: Samples) -> Samples:
    """The magnitudes, in which a sound pressure of 0 dB is 1."""
    return np.abs(np.fft.rfft(frames * _WINDOW))


def in_bands(magnitudes: Samples) -> Samples:
    """The energy that passes the outer and middle ear."""
    rows = np.square(magnitudes).reshape(-1, HOP + 1)
    return np.asarray(np.maximum(rows @ _GROUPING, 1e-12).reshape(*magnitudes.shape[:-1], BANDS))


def _spread(energies: Samples) -> Samples:
    """Each band masks the others along two slopes. The upper one is flatter for a louder band."""
    down, place = 10 ** (-_FALL_DB * BAND_BARK / 10), np.arange(BANDS)
    up = (10 ** (-2.4 - 23 / CENTRES) * energies**0.2) ** BAND_BARK
    area = (1 - down ** (place + 1)) / (1 - down) + (1 - up ** (BANDS - place)) / (1 - up) - 1
    masker, up = (energies / area) ** _ADDING, up**_ADDING
    total = masker @ np.tril(down ** (_ADDING * np.abs(place[:, None] - place)))
    for distance in range(1, BANDS):
        masker = masker[..., :-1] * up[..., :-distance]
        total[..., distance:] += masker
    return np.asarray(total ** (1 / _ADDING))


_FLAT = _spread(np.ones(BANDS))


def unsmeared(magnitudes: Samples) -> Samples:
    """The excitation, before it is spread in time."""
    return np.asarray(_spread(in_bands(magnitudes) + INTERNAL_NOISE) / _FLAT)


class Smoother:
    """A low-pass over frames, which goes on where it left off.

    Its time constant is `seconds` at 100 Hz, and falls towards 8 ms in the higher bands.
    """

    def __init__(self, seconds: float) -> None:
        self._kept = np.exp(-1 / (FRAME_RATE * (0.008 + 100 / CENTRES * (seconds - 0.008))))
        self._last = np.zeros(BANDS)

    def __call__(self, values: Samples) -> Samples:
        smooth = (1 - self._kept) * values
        for frame in smooth:
            frame += self._kept * self._last  # noqa: PLW2901
            self._last = frame
        self._last = self._last.copy()
        return np.asarray(smooth)


class Ear:
    """Hears one signal, a block of frames at a time."""

    def __init__(self) -> None:
        self._masking, self._level, self._change = Smoother(0.03), Smoother(0.05), Smoother(0.05)
        self._last: Samples | None = None

    def excite(self, magnitudes: Samples) -> tuple[Samples, Samples, Samples]:
        """The excitation, how strongly its envelope is modulated, and that envelope's mean."""
        sharp = unsmeared(magnitudes)
        envelope = sharp**0.3
        steps = np.diff(envelope, axis=0, prepend=0 if self._last is None else self._last)
        self._last, mean = envelope[-1:], self._level(envelope)
        modulation = self._change(FRAME_RATE * np.abs(steps)) / (1 + mean / 0.3)
        return np.maximum(self._masking(sharp), sharp), modulation, mean


def loudness(excitation: Samples) -> Samples:
    """In sone."""
    threshold = 10 ** (0.364 * (CENTRES / 1000) ** -0.8)
    decibels = -2 - 2.05 * np.arctan(CENTRES / 4000) - 0.75 * np.arctan((CENTRES / 1600) ** 2)
    index = 10 ** (decibels / 10)
    rise = (1 - index + index * excitation / threshold) ** 0.23 - 1
    specific = 1.07664 * (threshold / (1e4 * index)) ** 0.23 * rise
    return np.asarray(24 * specific.clip(min=0).mean(axis=-1))

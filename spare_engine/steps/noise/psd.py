"""The PSD of a noise, in bins fine enough to part a drone's lines from a bass.

The initial estimate is the mean periodogram where the noise mask shows the noise alone. It takes in
notes that never give way, and sinks between them. The noise-PSD network corrects that.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from spare_engine.audio import Samples
from spare_engine.framework.arrays import Power
from spare_engine.learned.cells import FRAME_SECONDS, cell_of, frame_length
from spare_engine.learned.inference import outputs
from spare_engine.steps.noise.floor import noise_floor, with_hum
from spare_engine.steps.noise.mask import NoiseMask
from spare_engine.steps.noise.spectra import between_lines, powers, sounding_starts

FEATURES = 22
_LEAST_FRAMES = 24  # A recording that is too short for as many gets shorter frames.
_SHORTEST_FRAME = 128
_MOST_VALUES = 1 << 22
_QUIET = 0.25  # Frames with less than this share of the noise's mean power say little of it.
_QUANTILES = np.array([0.08, 0.25, 0.5, 0.85])
_PARTS = 5
_BAND_BINS, _MISSED = 16, 0.7  # A band with less than this share of the floor gets the floor.
_LINE_SECONDS = 1.9  # In less time, a line may well be a note.
_LOWEST_NOTE, _NOTE_HERTZ = 90, 500
_LOWEST_OCTAVE = (28, 56)  # Hz.


class StationaryBlock(NamedTuple):
    """A block of one channel, made `steady` by dividing it by the `gains` of the mask's frames."""

    steady: Samples
    gains: Samples
    mask: NoiseMask


class InitialPsd(NamedTuple):
    """The noise's `power` in each bin, the `most` that it can be, and (`FEATURES`, bins)."""

    power: Power
    most: Power
    features: Power
    spectra: Power  # That it was made from.


def noise_psd(blocks: Sequence[StationaryBlock], rate: float, bins: int) -> Power:
    """Three spectra: all of the noise, the part that the networks vouch for, and its mains hum."""
    guess = initial_psd(blocks, rate, bins)
    if guess is None:
        return np.zeros((3, bins))
    power = guess.power * np.exp(outputs("noise_psd", guess.features)[0])
    power = np.minimum(power, guess.most)
    if sum(np.count_nonzero(block.steady) for block in blocks) < _LINE_SECONDS * rate:
        notes = slice(round(2 * _LOWEST_NOTE * len(power) / rate), None)
        power[notes] = np.minimum(power, between_lines(power, rate, _NOTE_HERTZ))[notes]
    power = np.interp(np.linspace(0, 1, bins), np.linspace(0, 1, len(power)), power)
    sure, floor = power.copy(), _floor(blocks, len(guess.power) - 1, bins)
    missed = _blurred(np.minimum(power / (floor + 1e-300), 2), _BAND_BINS) < _MISSED
    power[missed] = np.maximum(power, floor)[missed]
    mains = with_hum(floor, guess.spectra, rate)
    power = np.where(mains > floor, np.maximum(power, mains), power)
    # Many a sound recording has the room's infrasound, which no one hears. It stays.
    first, stop = np.searchsorted(np.linspace(0, rate / 2, bins), _LOWEST_OCTAVE)
    power[:first] = np.minimum(power[:first], power[first : stop + 1].mean())
    return np.array([power, sure, power * (mains > floor)])


def _floor(blocks: Sequence[StationaryBlock], length: int, bins: int) -> Power:
    """Under dense music the networks may miss a noise that the statistics of its cells show."""
    spectrograms = []
    for block in blocks:
        middles = (sounding_starts(block.steady, length) + length / 2) / len(block.steady)
        loud = block.gains[(middles * len(block.gains)).astype(int)] ** 2 >= _QUIET
        spectrograms.append(powers(block.steady, length)[loud])
    places, floor = noise_floor(spectrograms)
    if not len(floor):
        return np.zeros(bins)
    return np.asarray(np.exp(np.interp(np.linspace(0, 1, bins), places, np.log(floor + 1e-300))))


def initial_psd(blocks: Sequence[StationaryBlock], rate: float, bins: int) -> InitialPsd | None:
    """In so many `bins`, or in fewer for a short recording. `None` if it is too short for any."""
    sounding = int(max(np.count_nonzero(block.steady) for block in blocks))
    length = min(2 * (bins - 1), 1 << (4 * sounding // _LEAST_FRAMES).bit_length() >> 1)
    if length < _SHORTEST_FRAME:
        return None
    framed = (_framed(block, rate, length) for block in blocks)
    spectra, shares, loudness = map(np.concatenate, zip(*framed, strict=True))
    if not shares.any():
        return None
    loud = np.flatnonzero(loudness >= _QUIET * loudness.mean())
    loud = loud[:: 1 + len(loud) * spectra.shape[1] // _MOST_VALUES]
    spectra = spectra[loud]
    return _initial_psd(spectra, shares[loud], loudness[loud], np.fft.rfftfreq(length, 1 / rate))


def _framed(block: StationaryBlock, rate: float, length: int) -> tuple[Power, Power, Power]:
    """For each long frame: its spectrum, the noise's share of each cell, and the noise's power."""
    hop = frame_length(rate)
    middles = (np.arange(len(block.gains)) + 0.5) * hop
    places = (middles - sounding_starts(block.steady, length)[:, None] - length / 2) / max(
        length, 2 * hop
    )
    reach = np.cos(np.pi * places.clip(-0.5, 0.5)) ** 2
    energies = block.mask.energies / block.gains[:, None] ** 2
    noise, whole = (
        np.einsum("ft,tc->fc", reach, e) for e in (energies * block.mask.shares, energies)
    )
    loudness = reach.sum(axis=1) / (reach / block.gains**2).sum(axis=1)
    return powers(block.steady, length), noise / (whole + 1e-300), loudness


def _initial_psd(spectra: Power, shares: Power, loudness: Power, hertz: Samples) -> InitialPsd:
    """No feature depends on the recording's gain."""
    coarse = round(hertz[-1] * FRAME_SECONDS)
    cells = cell_of(coarse + 1)[np.rint(hertz / hertz[-1] * coarse).astype(int)]
    mean, total = spectra.mean(axis=0), spectra.mean() + 1e-300

    def where_bare(power: int) -> tuple[Power, Power]:
        weights = (shares**power + 1e-30) * loudness[:, None]
        weights *= (shares + 1e-4) / weights.sum(axis=0)
        found = np.einsum("tf,tf->f", weights[:, cells], spectra)
        return found + 1e-13 * total, weights.sum(axis=0)[cells]

    (everywhere, usual), (guess, bare), (barest, most) = map(where_bare, (0, 3, 12))
    ranked = np.sort(spectra, axis=0)[(_QUANTILES * len(spectra)).astype(int)]
    lows = ranked / -np.log1p(-_QUANTILES)[:, None]  # For noise alone, each is its mean.
    lowest = np.log(lows[1] / guess + 1e-3) + np.log(guess)
    parts = [part.mean(axis=0) for part in np.array_split(spectra, min(_PARTS, len(spectra)))]
    sounds = np.array([np.maximum(one - 2 * guess, 0).sum() for one in spectra]) + 1e-9 * total
    rests = np.argsort(sounds)[: len(sounds) // 8 + 1]  # Where the rest falls silent, a line stays.
    levels = (
        everywhere,
        barest / most,
        *lows,
        mean,
        np.min(parts, axis=0),
        spectra[rests].mean(axis=0),
        *(np.exp(_blurred(lowest, n)) for n in (8, 40)),
    )
    others = (
        *(2 * one - 1 for one in (usual, bare, most)),
        np.log(sounds[rests].mean() / sounds.mean() + 1e-3) / 2 + 1 + 0 * hertz,
        np.log(loudness).std() + 0 * hertz,
        np.log(guess / np.exp(_blurred(np.log(guess), 20))) / 2,
        np.log(hertz + 10) / 2 - 3,
        np.log(hertz[1] / 3) + 0 * hertz,
        np.log(min(len(spectra), 100) / 50) + 0 * hertz,
        np.log(max(1 - guess.mean() / total, 1e-2)) / 2 + 0 * hertz,
    )
    ratios = [np.log(one / guess + 1e-4).clip(max=12) / 2 for one in levels]
    strength = np.log(guess / (total * len(hertz)) + 1e-9) / 5 + 2
    return InitialPsd(
        guess, np.maximum(mean, guess), np.array([strength, *ratios, *others]), spectra
    )


def _blurred(values: Power, reach: int) -> Power:
    window = np.hanning(2 * reach + 1)
    return np.convolve(np.pad(values, reach, "reflect"), window / window.sum(), "valid")

"""Whether a recording's noise would be heard. docs/diagnosis.md has the reasoning."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from spare_engine.framework.arrays import Power
from spare_engine.learned.cells import cell_of, frame_length, frame_window
from spare_engine.steps.noise.profile import NoiseProfile
from spare_engine.steps.noise.spectra import between_lines
from spare_engine.steps.noise.tracking import NoiseTrack

SHORTEST_SECONDS = 0.9  # In less, one syllable or one note passes for a steady sound.
_LOWEST_HERTZ, _HIGHEST_HERTZ = 30, 15500
_LINE_HERTZ = 50  # A median as wide passes over the lines, which are Dehum's.
_HELD_FRAMES, _HELD_DB = 22, 8
_BARE, _LEAST_BARE = 0.8, 0.03  # The noise's share of a bare cell, and their share of all.
_CELLS = slice(2, 168)  # From 50 Hz to 7 kHz.
# Under the programme, A-weighted and unweighted: for a noise that lies bare, and for any other.
_BARE_DB, _HIDDEN_DB = (-30, -24), (-18, -17)


def prominence(noise: NoiseProfile, groups: list[NoiseTrack], *, hidden: bool = False) -> Power:
    """Each channel's noise power, over the least that is heard.

    The loudest channel sets the volume at which all are heard. With `hidden`, a noise that never
    lies bare has to be louder.
    """
    floor = NoiseProfile(noise.rate, between_lines(noise.power, noise.rate, _LINE_HERTZ))
    programme = NoiseProfile(noise.rate, np.array([_spectrum(g, noise.rate) for g in groups]))
    ratios = _levels(floor) / (_levels(programme).max(axis=0) + 1e-300)
    for group in groups:
        shares = np.vstack([mask.shares[:, _CELLS] for mask in group.sampled.values()])
        bare = np.count_nonzero(shares > _BARE) > _LEAST_BARE * np.count_nonzero(shares)
        ratios[group.channels] /= 10 ** (
            np.array(_HIDDEN_DB if hidden and not bare else _BARE_DB) / 10
        )
    return np.asarray(ratios.max(axis=1))


def held_power(decibels: Power) -> float:
    """Of an envelope: the power that keeps its level for a while, as a cymbal's does not."""
    spans = sliding_window_view(decibels, min(_HELD_FRAMES, len(decibels)))
    return float(np.mean(10 ** (spans.min(axis=1) / 10) * (np.ptp(spans, axis=1) < _HELD_DB)))


def _spectrum(group: NoiseTrack, rate: float) -> Power:
    """The mean of the sampled blocks, without digital silence."""
    window = frame_window(frame_length(rate))
    frames = np.vstack(
        [
            mask.energies[mask.shares.any(axis=1)].astype(float) * 10 ** (mask.peak_db / 10)
            for mask in group.sampled.values()
        ]
    )
    cells = frames.sum(axis=0) / max(len(frames), 1) / np.sum(window**2)
    return np.asarray(cells[cell_of(len(window) // 2 + 1)])


def _levels(spectrum: NoiseProfile) -> Power:
    """The power of each channel, under the A curve of IEC 61672 and without it."""
    hertz = spectrum.frequencies
    poles = np.array([20.6, 20.6, 107.7, 737.9, 12194, 12194])[:, None]
    curve = hertz**8 * 12194.0**4 / np.prod(hertz**2 + poles**2, axis=0)
    heard = (hertz > _LOWEST_HERTZ) & (hertz < _HIGHEST_HERTZ)
    return np.asarray(np.einsum("cf,wf->cw", spectrum.power, [curve * heard, heard]) / len(hertz))

"""Whether an excerpt has a programme at all: something that comes and goes beside the lines."""

import numpy as np

from spare_engine.damage.hum.bands import Bands
from spare_engine.damage.hum.peaks import LOWEST_HZ, Peak, spectrogram

_TOP_HZ = 4_000
_FRAME_SECONDS = 0.25
_LINE_HZ = 10  # A line spreads this far in such a frame.
_BAND_HZ = 500  # Wide enough for steady noise to have much the same power in every frame.
_FLOOR_QUANTILE = 0.2


def changing_share(bands: Bands, peaks: list[Peak]) -> float:
    """The share of the loudest channel's power that is neither in `peaks` nor in steady noise."""
    channel = int(bands.scales.argmax())
    grid, spectra = spectrogram(bands, channel, LOWEST_HZ, _TOP_HZ, _FRAME_SECONDS)
    free = np.ones(len(grid), np.float32)
    for peak in peaks:
        if peak.channel == channel:
            free[slice(*np.searchsorted(grid, [peak.hertz - _LINE_HZ, peak.hertz + _LINE_HZ]))] = 0
    starts = np.arange(0, len(grid), round(_BAND_HZ * _FRAME_SECONDS))
    powers = np.add.reduceat(spectra * free[:, None], starts)
    floors = np.sort(powers, axis=1)[:, int(_FLOOR_QUANTILE * powers.shape[1])]
    # A Hann window spreads a squared amplitude over 1.5 bins, and that is twice the power.
    changing = float((powers.mean(axis=1) - floors).sum()) / 3
    return changing / float(bands.powers[channel])

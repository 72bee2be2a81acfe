"""Detection of steady rumble, from the lowest bins of some long frames. See docs/rumble.md."""

from typing import NamedTuple

import numpy as np

from spare_engine.audio import Audio, Samples
from spare_engine.monitor import Monitor
from spare_engine.steps.finding import Verdict
from spare_engine.steps.tonality import tonality

_FRAME_SECONDS, _FRAMES, _FEWEST_FRAMES = 0.5, 48, 6
_HERTZ = 2 * np.arange(1, 61)  # The bins of such a frame, without DC.
_SUBSONIC_HZ, _HIGHEST_PEAK_HZ, _HIGHEST_CUTOFF_HZ = 20, 26, 80
_DRIFT_HZ = 10
_SMOOTHING = 0.12  # As a share of the frequency.
_RISE_DB, _FLAT_DB, _GONE_DB = 2.5, 1.5, 35
# For the verdicts: the least level of what is subsonic, against the programme's.
_POSSIBLE_DB, _SURE_DB = -18, -9
_LEAST_DEPTH_DB, _MOST_SWING_DB, _TONAL_DB = 8, 6, 1.0


class Steady(NamedTuple):
    """One channel's rumble. `decibels` is its level against the programme's."""

    verdict: Verdict = Verdict.NONE
    cutoff: float = 0
    decibels: float = 0


def steady_rumble(audio: Audio, rate: float, monitor: Monitor) -> list[Steady]:
    """For each channel."""
    (frames, channels), length = audio.shape, round(_FRAME_SECONDS * rate)
    count = min(2 * frames // length - 1, _FRAMES)
    if count < _FEWEST_FRAMES:
        return [Steady()] * channels
    window, spectra = np.hanning(length)[:, None], []
    for start in np.linspace(0, frames - length, count).astype(int).tolist():
        monitor.check()
        frame = audio[start : start + length].astype(np.float64)
        peak = np.maximum(np.abs(frame).max(axis=0), 1e-100)
        frame = frame / peak - np.average(frame / peak, axis=0, weights=window[:, 0])
        powers = np.abs(np.fft.rfft(frame * window, axis=0)[1:]) ** 2
        kept = np.vstack([powers[: len(_HERTZ)], powers[len(_HERTZ) :].sum(axis=0)])
        spectra.append(np.sqrt(kept) * peak)
    sizes = np.transpose(spectra, (2, 0, 1))
    return [
        _judged((own / own.max()) ** 2, audio, channel, rate) if own.any() else Steady()
        for channel, own in enumerate(sizes)
    ]


def _judged(powers: Samples, audio: Audio, channel: int, rate: float) -> Steady:
    """`powers` has a row for each frame: the bins of `_HERTZ`, and then all above them as one."""
    powers = powers[powers.any(axis=1)] + 1e-20
    mean, low = powers.mean(axis=0), powers[:, :-1]
    smooth = np.exp(-0.5 * (np.log(_HERTZ[:, None] / _HERTZ) / _SMOOTHING) ** 2)
    curve = 10 * np.log10(smooth @ mean[:-1] / smooth.sum(axis=1))
    peak = int(curve[_HERTZ <= _HIGHEST_PEAK_HZ].argmax())
    valley = _valley(curve, peak)
    subsonic = low[:, min(_SUBSONIC_HZ, _HERTZ[valley]) >= _HERTZ].sum(axis=1)
    programme = mean[valley:].sum()
    level = 10 * np.log10(np.median(subsonic) / programme)
    if level < _POSSIBLE_DB or valley == peak:
        return Steady()
    # What comes and goes with the programme is a part of it, as the thud of a drum is.
    quiet, loud = np.quantile(subsonic, (0.2, 0.8))
    steady = 10 * np.log10(max(loud, subsonic.mean()) / quiet) < _MOST_SWING_DB
    apart = curve[peak] - curve[valley] > _LEAST_DEPTH_DB
    # A slower drift is no more heard than an offset, and synthesisers leave it in finished music.
    swell = low[:, (_HERTZ >= _DRIFT_HZ) & (min(_SUBSONIC_HZ, _HERTZ[valley]) >= _HERTZ)]
    strong = np.median(swell.sum(axis=1)) > 10 ** (_SURE_DB / 10) * programme
    sure = strong and steady and apart and len(powers) >= _FEWEST_FRAMES
    sure = sure and tonality(audio, channel, rate, range(audio.shape[0])) > _TONAL_DB
    decibels = 10 * np.log10(mean[:valley].sum() / programme)
    return Steady(
        Verdict.SURE if sure else Verdict.POSSIBLE, float(_HERTZ[valley]), float(decibels)
    )


def _valley(curve: Samples, peak: int) -> int:
    """The bin at which the rumble has ceased to fall, or has gone."""
    rest = curve[peak : np.searchsorted(_HERTZ, _HIGHEST_CUTOFF_HZ) + 1]
    lowest = np.minimum.accumulate(rest)
    ended = (rest > lowest + _RISE_DB) | (rest < rest[0] - _GONE_DB)
    floor = lowest[ended.argmax() if ended.any() else -1]
    return peak + int(np.argmax(rest <= floor + _FLAT_DB))

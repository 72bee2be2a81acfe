"""Autoregressive interpolation of clicks and gaps. docs/clicks.md has the reasoning.

Signals are one channel in float64, and are changed in place.
"""

import numpy as np

from spare_engine.audio import Samples
from spare_engine.framework.arrays import Indices, Mask
from spare_engine.framework.autoregression import error_power, extrapolated, predictor, solve
from spare_engine.monitor import Monitor

_CLICK_ORDER_SECONDS, _MOST_CLICK_TAPS = 0.009, 512
# For a gap: the predictor's length, and the seconds on each side that it is fitted to.
_MODELS = {
    "draft": ((0.03, 0.1),),
    "standard": ((0.012, 0.04), (0.03, 0.1), (0.07, 0.17)),
    "best": ((0.006, 0.02), (0.012, 0.04), (0.03, 0.1), (0.05, 0.13), (0.08, 0.2)),
}
_TRUST = 2.5  # A first guess at a click holds the error of the interpolation too.
CONTEXT_SECONDS = 0.2
_GAP_FLOOR = 3e-5  # Without it, a predictor is too sure of itself to reach far.


def interpolate_clicks(signal: Samples, unknown: Indices, added: Mask, rate: float) -> None:
    """Rebuild short runs. Where a click was `added`, the samples still hold the sound too."""
    order = min(round(_CLICK_ORDER_SECONDS * rate), _MOST_CLICK_TAPS)
    recorded, known = signal[unknown], np.delete(np.arange(len(signal)), unknown)
    if len(known) < 2:
        return
    signal[unknown] = np.interp(unknown, known, signal[known])
    for share in (3, 1):  # A short predictor will do to get rid of the straight lines.
        taps = predictor([signal], order // share)
        solve(signal, unknown, taps)
    if added.any() and len(signal) > 2 * len(taps):
        # A faint click says more of the sound under it than its neighbours do.
        sizes = np.zeros(len(signal))
        sizes[unknown] = (recorded - signal[unknown]) ** 2
        around = np.convolve(sizes, np.hanning(7) / 3, "same")[unknown]
        error = error_power(signal, taps)
        signal[unknown] = np.where(added, recorded, signal[unknown])
        solve(signal, unknown, taps, added * _TRUST * error / (around + 1e-3 * error + 1e-30))


def interpolate_gap(
    signal: Samples, gap: range, rate: float, quality: str, monitor: Monitor
) -> Samples:
    """The samples of a long gap. They fade where the predictors disagree.

    A predictor counts for more the better its forecasts from the two sides agree with each other.
    """
    guesses, weights = [], []
    for order, context in _MODELS[quality]:
        monitor.check()
        first = max(gap.start - round(context * rate), 0)
        part = signal[first : gap.stop + round(context * rate)].copy()
        own = np.arange(gap.start, gap.stop) - first
        sides = [part[: own[0]], part[own[-1] + 1 :]]
        centre = np.concatenate(sides).sum() / max(len(part) - len(own), 1)
        part -= centre
        part[own] = 0
        taps = predictor(sides, round(order * rate), _GAP_FLOOR)
        ahead, back = (
            extrapolated(sides[0], taps, len(gap)),
            extrapolated(sides[1][::-1], taps, len(gap)),
        )
        apart = np.sum((ahead - back[::-1]) ** 2) + 1e-20
        weights.append(((ahead @ ahead + back @ back + 1e-20) / apart) ** 3)
        # What lies past an end of the recording is unknown too, and not silent.
        before, after = (0 if len(side) else len(taps) for side in sides)
        part = np.pad(part, (before, after))
        solve(part, np.arange(own[0], own[-1] + 1 + before + after), taps)
        guesses.append(part[before + own])
    mean = np.average(guesses, axis=0, weights=weights)
    variance = np.average((guesses - mean) ** 2, axis=0, weights=weights)
    agreed, disputed = (_smoothed(one) for one in (mean**2, variance))
    inward = np.minimum(np.arange(len(gap)), np.arange(len(gap))[::-1]) / (len(gap) / 10)
    return np.asarray(centre + mean * agreed / (agreed + np.minimum(inward, 1) * disputed + 1e-300))


def _smoothed(values: Samples) -> Samples:
    """The sum over about a third of them around each."""
    reach, sums = len(values) // 6, np.append(0, np.cumsum(values))
    places = np.arange(len(values))
    return np.asarray(
        sums[np.minimum(places + reach + 1, len(values))] - sums[(places - reach).clip(0)]
    )

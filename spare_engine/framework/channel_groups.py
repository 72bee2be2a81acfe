"""Which channels belong together."""

import numpy as np

from spare_engine.audio import Samples

_GRAIN_SECONDS = 0.02
_RELATED = 0.15  # The least correlation at which two channels are restored together.
_LARGEST_GROUP = 8


def related_channels(signal: Samples) -> list[list[int]]:
    """The channels of (samples, channels) in groups. One that is unlike all others is alone."""
    centred = signal - signal.mean(axis=0, dtype=np.float64)
    centred /= np.maximum(np.linalg.norm(centred, axis=0), 1e-300)
    likeness = np.triu(np.abs(np.einsum("na,nb->ab", centred, centred)), 1)
    groups = [[channel] for channel in range(len(likeness))]
    pairs = np.argwhere(likeness >= _RELATED).tolist()
    for one, other in sorted(pairs, key=lambda pair: -round(likeness[tuple(pair)], 6)):
        first, second = (next(group for group in groups if n in group) for n in (one, other))
        if first is not second and len(first) + len(second) <= _LARGEST_GROUP:
            first += second
            groups.remove(second)
    return groups


def moving_together(signal: Samples, rate: float) -> list[list[int]]:
    """Groups whose levels rise and fall alike, as even those of microphones far apart do."""
    grain = round(_GRAIN_SECONDS * rate)
    grains = signal[: len(signal) // grain * grain].reshape(-1, grain, signal.shape[1])
    if len(grains) < 3 or signal.shape[1] == 1:
        return related_channels(signal)
    return related_channels(np.diff(np.abs(grains).mean(axis=1), axis=0))

"""From a recording's speakers to the device's channels."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spare_engine.audio import Audio, Samples
from spare_engine.files.containers.speakers import labels, usual

_MOST_USUAL = 8  # No layout is usual for more channels.
_HALF_POWER = 0.5**0.5
# Each speaker's share in the left and the right ear, after ITU-R BS.775.
_EARS = {
    "L": (1.0, 0.0),
    "R": (0.0, 1.0),
    "LFE": (0.0, 0.0),
    **dict.fromkeys(("Ls", "Lb", "FLC", "TFL", "TBL"), (_HALF_POWER, 0.0)),
    **dict.fromkeys(("Rs", "Rb", "FRC", "TFR", "TBR"), (0.0, _HALF_POWER)),
}
_MIDDLE = (_HALF_POWER, _HALF_POWER)  # For the centres, and for channels that have no speaker.


def downmix(signal: Samples, speakers: Sequence[str], outputs: int) -> Samples:
    """`signal` as mono, or as stereo in the first two of `outputs` channels. No peak rises.

    `speakers` names its channels, as `Format.speakers` does.
    """
    weights = np.array([_EARS.get(name, _MIDDLE) for name in _layout(speakers, signal.shape[1])])
    if outputs == 1:
        weights = weights.sum(axis=1, keepdims=True)
    weights = np.pad(weights / weights.sum(axis=0).max(), ((0, 0), (0, max(outputs - 2, 0))))
    return np.asarray(np.einsum("fc,co->fo", signal, weights))


def _layout(speakers: Sequence[str], channels: int) -> Sequence[str]:
    if channels == 1:  # Such as one stem of a surround mix, which may name any speaker.
        return ["C"]
    names = speakers if len(speakers) == channels else labels(0, channels)
    if not all(map(str.isdigit, names)):
        return names
    # This is a guess, and must not silence a track of a field recorder.
    guessed = labels(usual(min(channels, _MOST_USUAL)), channels)
    return ["C" if name == "LFE" else name for name in guessed]


@dataclass(frozen=True)
class Solo:
    """One `channel` of `audio`, in the place of the first two. All others are silent."""

    audio: Audio
    channel: int

    @property
    def shape(self) -> tuple[int, ...]:
        return self.audio.shape

    def __getitem__(self, frames: slice, /) -> Samples:
        samples = self.audio[frames]
        return np.asarray(samples[:, self.channel, None] * (np.arange(self.shape[1]) < 2))

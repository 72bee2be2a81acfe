"""Short synthetic recordings with damage. Its amounts were chosen to teach."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from spare_engine.audio import Samples
from spare_engine.steps.degradations import Degradation
from spare_engine.steps.noise.simulation import Recording
from spare_engine.study.instruments import RATE, SECONDS, TIME, band, fan, sticks, strings, whistles

__all__ = ["EXAMPLES", "FIRST_COMPARED", "RATE", "Example"]


class Example(NamedTuple):
    """`synthesise` gives the clean signal, which gets the `faults` in their order."""

    summary: str
    synthesise: Callable[[], Samples]
    faults: tuple[Degradation, ...]

    def clean(self) -> Samples:
        """As (frames, 1), with a peak of 0.9."""
        signal = self.synthesise() * np.clip((SECONDS - TIME) / 0.1, 0, 1)
        return np.asarray(0.9 * signal / np.abs(signal).max(), np.float32)[:, None]


def _example(summary: str, synthesise: Callable[[], Samples], *faults: tuple[Any, ...]) -> Example:
    return Example(summary, synthesise, tuple(Degradation(*fault) for fault in faults))


_FAN = Recording("a fan", fan()[:, None], RATE)

FIRST_COMPARED = "Mixed"
EXAMPLES = {
    "Tonal": _example("Ringing strings, lightly clipped", strings, ("clipping", 22)),
    "Percussive": _example("Sticks and claps in hiss", sticks, ("white-noise", 20)),
    "Gliding": _example("Gliding whistles in hiss", whistles, ("white-noise", 20)),
    "Mixed": _example("All three together, clipped", band, ("clipping", 18)),
    "Crushed": _example("The strings, heavily clipped", strings, ("clipping", 7)),
    "Worn": _example(
        "Clicks, hum and clipping", strings, ("clicks", 25), ("hum", 20), ("clipping", 16)
    ),
    "Clicks": _example("Strings with clicks", strings, ("clicks", 15)),
    "Gaps": _example("Strings with four gaps", strings, ("gaps", 20)),
    "Hum": _example("Strings over mains hum", strings, ("hum", 10)),
    "Rumble": _example("Strings on a turntable", strings, ("rumble", 0)),
    "Fan": _example("Strings beside a fan", strings, ("recorded-noise", 3, _FAN)),
    "Filtered": _example("Clipped, then a low-cut", strings, ("clipping-filter", 14)),
    "Encoded": _example("Clipped, then made an MP3", strings, ("clipping-codec", 10)),
}

"""Whether speech is heard through a room, and how long that rings."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from spare_engine.audio import Audio, Samples
from spare_engine.monitor import UNWATCHED, Monitor
from spare_engine.steps.finding import Finding
from spare_engine.steps.noise.mask import spoken_blocks
from spare_engine.workers import each

# The level of all after 50 ms, against the rest: under which nothing is taken, and from which
# Dereverb is offered. Both were set on the corpus.
DRY_DB, _OFFERED_DB = -16, -13


@dataclass(frozen=True, eq=False)
class Reverb(Finding):
    """The reverberation time in `seconds`, or 0 if no room is heard, or nothing is `spoken`."""

    seconds: float = 0
    spoken: bool = False


def detect_reverb(audio: Audio, rate: float, monitor: Monitor) -> Reverb:
    """It is never sure, since a room is often wanted."""
    if not (blocks := spoken_blocks(audio, rate, monitor.part(0, 0.3), partial(_drier, rate=rate))):
        return Reverb()
    from spare_engine.methods.dereverberation import Room, Spectra, estimate_room  # noqa: PLC0415

    def room_in(block: range, _: Monitor) -> Room:
        sound = audio[block.start : block.stop]
        return estimate_room(Spectra(sound - sound.mean(axis=0), rate))

    rooms = list(each(room_in, blocks, monitor.part(0.3, 1)))
    # One of two speakers may be in a bare room.
    wet = [seconds for seconds, decibels in rooms if decibels > _OFFERED_DB]
    if 3 * len(wet) < len(rooms):
        return Reverb(spoken=True)
    return Reverb(round(float(np.median(wet)), 2), True, doubtful=True)


def _drier(sound: Samples, rate: float) -> Samples:
    """In a hall, speech passes for music."""
    from spare_engine.methods.dereverberation import Spectra, reverberation_in  # noqa: PLC0415

    return sound - reverberation_in(Spectra(sound, rate), UNWATCHED)

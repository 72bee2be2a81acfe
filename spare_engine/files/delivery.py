"""How an export is delivered, and the level that it then has."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from spare_engine.audio import MAX_RATE, MIN_RATE, Audio
from spare_engine.errors import InputError
from spare_engine.files.format import Format
from spare_engine.files.limiter import LimitedAudio
from spare_engine.files.metadata import Picture, Tags
from spare_engine.level import from_db, peak, to_db
from spare_engine.metering import Readings, measure
from spare_engine.monitor import Monitor

MIX = "mix"
EXTRAS = ("cue", "labels", "report")
PEAKS = ("float", "gain", "limit")
CEILING_LIMITS, LOUDNESS_LIMITS = (-20, 0), (-50, -5)
FITTED_PEAK = from_db(-0.1)  # Where a peak is put when the level has to come down.
_ROUNDS, _NEAR_LU = 5, 0.05
_MOST_MAKE_UP_DB = 12


@dataclass(frozen=True)
class Delivery:
    """peaks     one of `PEAKS`; by default a float file keeps them, and any other is turned down
    ceiling   of the limiter, in dBTP
    loudness  to aim at, in LUFS. Both are measured after all that follows.
    mono      `MIX`, or the name or the number of the one channel to write
    rate      to resample to
    tags      in place of those of their names. An empty one removes them.
    split     into a folder, with a file for each track
    extras    those of `EXTRAS` to write beside it
    """

    peaks: str | None = None
    ceiling: float = -1.0
    loudness: float | None = None
    dither: bool = True
    mono: str | None = None
    rate: int | None = None
    tags: Tags = ()
    cover: Picture | None = None
    split: bool = False
    extras: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for name, value, (low, high), unit in (
            ("ceiling", self.ceiling, CEILING_LIMITS, "dBTP"),
            ("loudness", self.loudness, LOUDNESS_LIMITS, "LUFS"),
            ("sample rate", self.rate, (MIN_RATE, MAX_RATE), "Hz"),
        ):
            if value is not None and not low <= value <= high:
                raise InputError(f"The {name} cannot be {value:g}. Give {low} to {high} {unit}.")

    def shape_of(self, format: Format) -> tuple[int, int]:
        """The channels and the rate that a recording of this `format` gets."""
        return 1 if self.mono else format.channels, self.rate or format.rate

    def wanted_db(self, readings: Readings) -> float:
        """The gain that reaches the loudness, whatever it does to the peaks."""
        if self.loudness is None or readings.lufs is None:
            return 0
        return self.loudness - readings.lufs


AS_IT_IS = Delivery()


class Destination(NamedTuple):
    """The usual `format`, `subtype` and `delivery` for one use."""

    title: str
    format: str
    subtype: str
    delivery: Delivery


DESTINATIONS = {
    "podcast": Destination("Podcast", "mp3", "MP3", Delivery("limit", -1, -16, True, MIX, 44100)),
    "cd": Destination("CD", "wav", "PCM_16", Delivery("gain", rate=44100, extras=("cue",))),
    "archive": Destination("Archive", "wav", "PCM_24", Delivery("gain", extras=("report",))),
}


class Delivered(NamedTuple):
    """The `audio` after a gain, and the most by which the limiter then took a peak down."""

    audio: Audio
    gain_db: float = 0
    limited_db: float = 0
    lufs: float | None = None
    overs: bool = False  # Whether they were kept for a float file.


def deliver(
    audio: Audio, rate: float, speakers: Sequence[str], how: Delivery, monitor: Monitor
) -> Delivered:
    if how.loudness is not None or how.peaks == "limit":
        readings = measure(audio, rate, speakers, monitor.part(0, 0.3))
    elif how.peaks:
        readings = Readings(top := peak(audio, monitor), top, None)
    else:
        return Delivered(audio)
    gain = from_db(how.wanted_db(readings))
    if how.peaks == "limit" and gain * readings.true_peak > from_db(how.ceiling):
        return _limited(audio, rate, speakers, how, readings, monitor.part(0.3, 1))
    if how.peaks == "gain" and gain * readings.peak > 1:
        gain = FITTED_PEAK / readings.peak
    lufs = None if how.loudness is None or readings.lufs is None else readings.lufs + to_db(gain)
    scaled = audio if gain == 1 else LimitedAudio(audio, rate, gain)
    return Delivered(scaled, to_db(gain), 0, lufs, gain * readings.peak > 1)


def _limited(
    audio: Audio,
    rate: float,
    speakers: Sequence[str],
    how: Delivery,
    readings: Readings,
    monitor: Monitor,
) -> Delivered:
    """Limiting costs loudness, so the gain is raised until that is made up."""
    decibels = wanted = how.wanted_db(readings)
    lufs, slope, raised = None, 1.0, 0.0
    for turn in range(_ROUNDS):
        decibels = min(decibels + raised, wanted + _MOST_MAKE_UP_DB)
        limited = LimitedAudio(audio, rate, from_db(decibels), from_db(how.ceiling))
        if how.loudness is None:
            break
        part = monitor.part(turn / _ROUNDS, (turn + 1) / _ROUNDS)
        last, lufs = lufs, measure(limited, rate, speakers, part).lufs
        if lufs is None or abs(how.loudness - lufs) < _NEAR_LU:
            break
        if last is not None:
            slope = min(max((lufs - last) / raised, 0.1), 1)
        raised = (how.loudness - lufs) / slope
    return Delivered(limited, decibels, to_db(readings.true_peak) + decibels - how.ceiling, lufs)

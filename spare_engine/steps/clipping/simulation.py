"""Hard clipping, as in the paper's experiments, and clipping that was filtered or coded since."""

from typing import NamedTuple

import numpy as np

from spare_engine.audio import Audio, Samples, chunks
from spare_engine.errors import InputError
from spare_engine.framework.bounds import Levels
from spare_engine.level import from_db, peak, to_db
from spare_engine.monitor import UNWATCHED, Monitor
from spare_engine.steps.clipping.codec import CODECS, coded
from spare_engine.steps.clipping.overloads import Clipping, Overloads, SampleMask
from spare_engine.steps.degradation import (
    PAPER_LEVELS,
    ChunkProcessor,
    DegradationSpec,
    Degrader,
    Detail,
)

_CLASSES = 1 << 18
_MASKED_LEVELS = (3, 5, 10, 15, 20)


class Filter(NamedTuple):
    """A Butterworth filter of 12 dB an octave, which cuts the "low" or the "high" `side`."""

    side: str
    hertz: int

    @property
    def words(self) -> str:
        return f"{self.side.capitalize()}-cut at {self.hertz} Hz"

    def started(self, rate: float, channels: int) -> ChunkProcessor:
        """From rest."""
        from scipy.signal import butter, sosfilt  # noqa: PLC0415  Slow to load.

        if 2 * self.hertz >= rate:
            raise InputError(
                f"This recording has no sound over {rate / 2:g} Hz. Choose a lower filter."
            )
        passed = "highpass" if self.side == "low" else "lowpass"
        sections = butter(2, self.hertz, passed, fs=rate, output="sos")
        state = np.zeros((len(sections), 2, channels))

        def apply(chunk: Samples) -> Samples:
            filtered, state[:] = sosfilt(sections, chunk, axis=0, zi=state)
            return np.asarray(filtered, chunk.dtype)

        return apply


FILTERS = {
    f"{side}-cut-{hertz}": Filter(side, hertz)
    for side, cut_offs in (("low", (80, 20, 200)), ("high", (7000, 3400)))
    for hertz in cut_offs
}


def level_for_sdr(audio: Audio, sdr_db: float, monitor: Monitor = UNWATCHED) -> float:
    """The level at which clipping both polarities leaves a distortion `sdr_db` under the signal.

    The bisection runs on a fine histogram of the magnitudes, so the audio is read only twice.
    """
    top = peak(audio, monitor.part(0, 0.3))
    if top == 0:
        return 0.0
    moments = np.zeros((3, _CLASSES + 1))  # Σ1, Σ|x| and Σx² in each class.
    for chunk in monitor.part(0.3, 1).chunks(audio):
        magnitude = np.abs(chunk, dtype=np.float64).ravel() / top
        classes = (magnitude * _CLASSES).astype(np.int64)
        moments += [np.bincount(classes, magnitude**power, _CLASSES + 1) for power in range(3)]
    count, total, energy = np.cumsum(moments[:, ::-1], axis=1)[:, ::-1]
    wanted = energy[0] * 10 ** (-sdr_db / 10)
    low, high = 0.0, 1.0
    for _ in range(40):
        level = (low + high) / 2
        above = int(np.ceil(level * _CLASSES))
        distortion = energy[above] - 2 * level * total[above] + level**2 * count[above]
        low, high = (level, high) if distortion > wanted else (low, level)
    return level * top


def _clip_to_sdr(audio: Audio, rate: float, sdr_db: float, seed: int, monitor: Monitor) -> Degrader:
    return _clipped(level_for_sdr(audio, sdr_db, monitor), audio.shape[1])


def _clip_at(audio: Audio, rate: float, dbfs: float, seed: int, monitor: Monitor) -> Degrader:
    if from_db(dbfs) >= (top := peak(audio, monitor)):
        raise InputError(
            f"Nothing would be clipped. Choose a level under the peak, {to_db(top):z.1f} dBFS."
        )
    return _clipped(from_db(dbfs), audio.shape[1])


def _clipped(level: float, channels: int) -> Degrader:
    truth = Clipping.at([Levels(-level, level)] * channels)
    note = f"Clipped at {to_db(level):z.1f} dBFS"
    return Degrader(lambda chunk: chunk.clip(-level, level), truth, "Clipped", note)


def _masked(channels: int) -> Clipping:
    """Clipping that is known to be there, and whose samples the detector has yet to mark."""
    return Clipping((Overloads(sample_mask=SampleMask(threshold=1)),) * channels)


def _clip_and_filter(
    audio: Audio, rate: float, sdr_db: float, seed: int, monitor: Monitor, name: str
) -> Degrader:
    chosen = FILTERS[name]
    through, colour = (chosen.started(rate, audio.shape[1]) for _ in range(2))
    clipped = _clip_to_sdr(audio, rate, sdr_db, seed, monitor)
    note = f"{clipped.note}, then {chosen.words[0].lower()}{chosen.words[1:]}"
    truth = _masked(audio.shape[1])
    return Degrader(lambda chunk: through(clipped.apply(chunk)), truth, "Clipped", note, colour)


def _clip_and_code(
    audio: Audio, rate: float, sdr_db: float, seed: int, monitor: Monitor, name: str
) -> Degrader:
    """The codec gets the flat tops near full scale, where a converter would have made them."""
    level, coding = level_for_sdr(audio, sdr_db, monitor), CODECS[name]
    # A codec needs to see ahead, so it reads the audio by itself.
    loud = (chunk.clip(-level, level) / level for chunk in chunks(audio))
    coming, waiting = coded(loud, round(rate), audio.shape[1], coding), audio[:0]

    def apply(chunk: Samples) -> Samples:
        nonlocal waiting
        while len(waiting) < len(chunk):
            waiting = np.vstack([waiting, level * next(coming)])
        ready, waiting = waiting[: len(chunk)], waiting[len(chunk) :]
        return ready.astype(chunk.dtype)

    note = f"{_clipped(level, 1).note}, then {coding.words}"
    return Degrader(apply, _masked(audio.shape[1]), "Clipped", note)


_TO_SDR = DegradationSpec(
    "clipping",
    "Clip to a target SDR",
    "Hard clipping on both sides, as in the paper.",
    _clip_to_sdr,
    "SDR",
    "dB",
    (0.1, 100),
    positive=True,
    levels=PAPER_LEVELS[1:],
)
DEGRADATIONS = (
    _TO_SDR,
    DegradationSpec(
        "clipping-level",
        "Clip at a level",
        "Hard clipping on both sides, under the peak.",
        _clip_at,
        "clip level",
        "dBFS",
        (-120, 40),
        levels=(-24, -18, -12, -9, -6),
        usual=-12,
    ),
    _TO_SDR._replace(
        name="clipping-filter",
        title="Clip, then filter",
        help="The SDR is that of the clipping. The original gets the same filter, since Declip is "
        "not meant to undo that.",
        prepare=_clip_and_filter,
        levels=_MASKED_LEVELS,
        detail=Detail(
            "filter",
            "A low-cut tilts the flat tops, and a high-cut makes them ring.",
            {name: one.words for name, one in FILTERS.items()},
        ),
    ),
    _TO_SDR._replace(
        name="clipping-codec",
        title="Clip, then encode",
        help="The SDR is that of the clipping. The codec adds its own error, which stays.",
        prepare=_clip_and_code,
        levels=_MASKED_LEVELS,
        detail=Detail(
            "codec",
            "The bit rate is for two channels. One gets half of it.",
            {name: one.words for name, one in CODECS.items()},
        ),
    ),
)

"""Detection of the thumps that a puff of air makes in a microphone. See docs/rumble.md."""

from typing import NamedTuple

import numpy as np

from spare_engine.audio import CHUNK_SAMPLES, Audio, Samples, read_mirrored, runs_in
from spare_engine.level import from_db
from spare_engine.monitor import Monitor
from spare_engine.region import Region, Regions
from spare_engine.steps.finding import Verdict
from spare_engine.steps.noise.mask import blocks_of, estimate_mask
from spare_engine.steps.rumble.filters import low_part
from spare_engine.steps.rumble.options import CUTOFF_LIMITS

_LOW_RATE, _CELL = 1000, 20  # Sums of samples stand in for the bass, and so many make a cell.
_VOICE_LIMITS_HZ, _HIGHEST_HZ = (70, 160), 100  # The latter is of the band that is searched.
_CONTEXT_SECONDS = 0.3
# The power of a thump's loudest cell in that band, over the mean power of the recording.
_POSSIBLE, _SURE = 1.0, 10.0
_OVER_USUAL, _OVER_REST = 30, 0.3  # The same over the usual bass, and over the rest of its cell.
_TAIL = 0.01  # A thump lasts while it has this share of that power.
_LONGEST_SECONDS, _MOST_PER_SECOND = 0.3, 1.0
_MARGIN_SECONDS = 0.04
_TRIALS, _LEAST_SPEECH, _MOST_MUSIC = 4, 0.9, 0.25
_FRAME_SECONDS, _FRAMES, _VOICED, _VOICE_DB = 0.064, 128, 0.8, 12


class Thumps(NamedTuple):
    """They lie under the `voice`'s lowest frequency, in Hz."""

    verdict: Verdict = Verdict.NONE
    places: Regions = ()
    voice: float = 0


def find_thumps(audio: Audio, rate: float, cutoff: float, monitor: Monitor) -> Thumps:
    """What lies under the `cutoff` is steady rumble, and does not count."""
    hop = _CELL * round(rate / _LOW_RATE)
    if not blocks_of(audio.shape[0], rate):
        return Thumps()
    voice = _lowest_of_voice(audio, rate)
    band = (max(cutoff, CUTOFF_LIMITS[0]), min(voice, _HIGHEST_HZ))
    bass, whole = _cell_levels(audio, rate, hop, band, monitor)
    places, strongest = [], 0.0
    for channel, sizes in enumerate(zip(bass.T, whole.T, strict=True)):
        low, every = ((one / (sizes[1].max() or 1)) ** 2 for one in sizes)
        found = _bursts(low, every, round(_LONGEST_SECONDS * rate / hop))
        margin = round(_MARGIN_SECONDS * rate)
        if len(found) <= 1 + _MOST_PER_SECOND * audio.shape[0] / rate:
            for start, stop, strength in found:
                span = range(max(start * hop - margin, 0), min(stop * hop + margin, audio.shape[0]))
                places.append(Region(span, (channel,)))
                strongest = max(strongest, strength)
    if not (places and _is_speech(audio, rate, places, band[1])):
        return Thumps()
    verdict = Verdict.SURE if strongest > _SURE else Verdict.POSSIBLE
    return Thumps(verdict, tuple(places), voice)


def _cell_levels(
    audio: Audio, rate: float, hop: int, band: tuple[float, float], monitor: Monitor
) -> tuple[Samples, Samples]:
    """The RMS of each cell, as (cells, channels): in the `band`, and from its start up."""
    (frames, channels), width = audio.shape, hop // _CELL
    context = hop * round(_CONTEXT_SECONDS * rate / hop)
    stride, end = max(CHUNK_SAMPLES // channels, 8 * context) // hop * hop, frames // hop * hop
    levels, low_rate = [], rate / width
    for start in range(0, end, stride):
        chunk = read_mirrored(audio, start - context, min(start + stride, end) + context)
        peak = float(max(chunk.max(), -chunk.min())) or 1
        rows = np.ascontiguousarray(chunk.T / peak)
        means = (rows.reshape(channels, -1, width) @ np.full(width, 1 / width, rows.dtype)).T
        under = low_part(means, low_rate, band[0])
        cells = rows.reshape(channels, -1, hop)
        every = np.einsum("cnk,cnk->nc", cells, cells) / hop - _in_cells(means**2)
        every += _in_cells((means - under) ** 2)
        bass = _in_cells(low_part(means - under, low_rate, band[1]) ** 2)
        own = slice(context // hop, -context // hop)
        levels.append(peak * np.sqrt(np.array([bass[own], every[own]], np.float64).clip(0)))
        monitor.report(min((start + stride) / end, 1))
    bass, every = np.concatenate(levels, axis=1)
    return bass, every


def _in_cells(powers: Samples) -> Samples:
    return np.asarray(powers.reshape(-1, _CELL, powers.shape[1]).mean(axis=1))


def _bursts(low: Samples, every: Samples, longest: int) -> list[tuple[int, int, float]]:
    """Each has its first cell, the one after its last, and its power over the recording's mean."""
    mean = float(np.mean(every - low)) + 1e-20
    usual = np.median(low[every >= np.median(every)])
    least = max(_POSSIBLE * mean, _OVER_USUAL * usual)
    bursts = []
    for start, stop in runs_in(low > max(_TAIL * mean, 3 * usual)).tolist():
        top = start + int(low[start:stop].argmax())
        if low[top] > max(least, _OVER_REST * every[top]):
            loud = start + np.flatnonzero(low[start:stop] > _TAIL * low[top] / 3)
            if loud[-1] - loud[0] < longest:
                bursts.append((int(loud[0]), int(loud[-1]) + 1, float(low[top]) / mean))
    return bursts


def _is_speech(audio: Audio, rate: float, places: list[Region], under: float) -> bool:
    """Around some of the thumps, and without them. In music they would be a drum's."""
    blocks = blocks_of(audio.shape[0], rate)
    for row in dict.fromkeys(np.linspace(0, len(places) - 1, _TRIALS).astype(int).tolist()):
        span, channels = places[row]
        block = next((one for one in blocks if span.start in one), blocks[-1])
        sound = audio[block.start : block.stop][:, channels].astype(np.float64)
        mask = estimate_mask(sound - low_part(sound, rate, under), rate)
        if mask.speech < _LEAST_SPEECH or mask.music > _MOST_MUSIC:
            return False
    return True


def _lowest_of_voice(audio: Audio, rate: float) -> float:
    """Where the spectrum rises towards the first harmonic. Thumps are too rare to move it."""
    length = round(_FRAME_SECONDS * rate)
    hertz = np.fft.rfftfreq(2 * length, 1 / rate)
    band = (hertz >= _VOICE_LIMITS_HZ[0]) & (hertz < 2 * _VOICE_LIMITS_HZ[1])
    window, sizes = np.hanning(length)[:, None], []
    for start in np.linspace(0, audio.shape[0] - length, _FRAMES).astype(int).tolist():
        frame = audio[start : start + length].astype(np.float64)
        spectra = np.fft.rfft((frame - frame.mean(axis=0)) * window, 2 * length, axis=0)
        sizes.append(np.abs(spectra[band]).max(axis=1))
    usual = np.quantile(sizes, _VOICED, axis=0)
    first = hertz[band][np.argmax(usual >= usual.max() * from_db(-_VOICE_DB))]
    return float(round(min(first, _VOICE_LIMITS_HZ[1])))

"""The excerpts that get a close look."""

import numpy as np

from spare_engine.audio import Audio, Samples, chunks
from spare_engine.monitor import Monitor
from spare_engine.steps.hum.baseband import Bands
from spare_engine.workers import each

_WHOLE_SECONDS = 12  # A recording up to this length is one excerpt.
_PART_SECONDS = 15
_EXCERPT_COUNTS = 3, 7
_EXCERPT_SECONDS = 4, 8
_SAMPLED_SHARE = 0.55  # Of a part. Detection should cost no more than subtracting.
_MOST_SAMPLES = (
    12_000_000  # With many channels or a high rate, excerpts get shorter, and then fewer.
)
_BLOCK_SECONDS = 0.02
_SILENT = 1e-3  # Of the loudest swing. There is no room in it for a hum that matters.


def spread_spans(audio: Audio, rate: float, part: range | None = None) -> list[range]:
    """The middles of equal parts of the recording or of a `part`, or all of it if it is short."""
    part = range(audio.shape[0]) if part is None else part
    frames = len(part)
    seconds, affordable = frames / rate, _MOST_SAMPLES / (rate * audio.shape[1])
    if seconds <= _WHOLE_SECONDS:
        return [part]
    count = int(
        np.clip(
            min(seconds / _PART_SECONDS + 1, affordable / min(_EXCERPT_SECONDS)), *_EXCERPT_COUNTS
        )
    )
    length = int(
        rate * np.clip(min(_SAMPLED_SHARE * seconds, affordable) / count, *_EXCERPT_SECONDS)
    )
    starts = [part.start + ((2 * n + 1) * frames // count - length) // 2 for n in range(count)]
    return [range(start, start + length) for start in starts]


def middle(audio: Audio, rate: float, part: range) -> range:
    """As much of the middle of `part` as makes one excerpt."""
    seconds = np.clip(_MOST_SAMPLES / (rate * audio.shape[1]), *_EXCERPT_SECONDS)
    spare = max(len(part) - round(seconds * rate), 0) // 2
    return part[spare : len(part) - spare]


def read_excerpts(
    audio: Audio, rate: float, spans: list[range], top: float, monitor: Monitor
) -> list[Bands]:
    """The spectra of `spans` up to `top` hertz, without a silent leader or tail.

    A span that is silent or too short to hold a band is left out.
    """

    def spectra(span: range, own: Monitor) -> Bands | None:
        samples = _sounding(_read(audio, span, own), rate, own)
        return Bands(samples, rate, own, top) if len(samples) else None

    excerpts = list(filter(None, each(spectra, spans, monitor.part(0, 0))))
    loudest = max((bands.scales.max() for bands in excerpts), default=0)
    return [b for b in excerpts if b.inside.any() and b.scales.max() > _SILENT * loudest]


def _read(audio: Audio, span: range, monitor: Monitor) -> Samples:
    """A span with each channel in one run of memory, read in chunks so that it can be cancelled."""
    samples = np.empty((len(span), audio.shape[1]), audio[0:0].dtype, order="F")
    done = 0
    for chunk in chunks(audio, span):
        monitor.check()
        samples[done : done + len(chunk)] = chunk
        done += len(chunk)
    return samples


def _sounding(samples: Samples, rate: float, monitor: Monitor) -> Samples:
    """`samples` from the first block that is not silent to the last."""
    length = round(_BLOCK_SECONDS * rate)
    count = len(samples) // length
    swings = np.zeros(count)
    for channel in samples[: count * length].T:
        monitor.check()
        blocks = channel.reshape(count, length)
        swings = np.fmax(swings, blocks.max(axis=1) / 2 - blocks.min(axis=1) / 2)
    loud = np.flatnonzero(swings > _SILENT * swings.max(initial=0))
    return samples[loud[0] * length : (loud[-1] + 1) * length] if len(loud) else samples[:0]

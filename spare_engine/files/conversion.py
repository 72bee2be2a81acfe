"""Mono, another sample rate and other tags, on the way to a file."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from spare_engine.audio import Audio, Samples
from spare_engine.files.containers import markers
from spare_engine.files.containers.tagging import retagged
from spare_engine.files.delivery import MIX, Delivery
from spare_engine.files.disk_audio import DiskAudio
from spare_engine.files.format import Format
from spare_engine.monitor import Monitor

_CELLS, _CELL_SECONDS = 240, 0.25
_AUDIBLE = 0.01  # A cell's power, over the mean.
# The power of the sum over the sum of the powers, which unrelated channels have at 1; and the
# share of the cells that must fall under it.
_CANCELS, _OFTEN = 0.5, 0.1


class Converted(NamedTuple):
    """`cancelled` is the share of the time in which a mix to mono loses sound, if that is much."""

    audio: Audio
    format: Format
    cancelled: float = 0


@dataclass(frozen=True)
class Mixed:
    """The mean of some `channels`, as one."""

    audio: Audio
    channels: list[int]

    @property
    def shape(self) -> tuple[int, ...]:
        return self.audio.shape[0], 1

    def __getitem__(self, frames: slice, /) -> Samples:
        chunk = self.audio[frames]
        return np.asarray(chunk[:, self.channels].mean(axis=1, keepdims=True), chunk.dtype)


def in_mono(audio: Audio, format: Format, mono: str | None) -> Converted:
    """A mix leaves the LFE out. A recording of one channel is its own mix, and its own L and R."""
    if not mono or format.channels == 1:
        return Converted(audio, format)
    channels = [n for n, name in enumerate(format.speakers) if name != "LFE"]
    mixed = Mixed(audio, channels if mono == MIX else [format.channel_named(mono)])
    blocks = (one for one in format.metadata.blocks if (one.family, one.name) != ("AIFF", "CHAN"))
    metadata = replace(format.metadata, blocks=tuple(blocks), speakers=0)
    cancelled = _cancelled(mixed, format.rate) if mono == MIX else 0
    return Converted(mixed, replace(format, channels=1, metadata=metadata), cancelled)


@contextmanager
def converted(audio: Audio, format: Format, how: Delivery, monitor: Monitor) -> Iterator[Converted]:
    """What is resampled lies in a scratch file for as long as the block lasts."""
    audio, format, cancelled = in_mono(audio, format, how.mono)
    metadata, rate = retagged(format.metadata, how.tags, how.cover), how.rate or format.rate
    with ExitStack() as stack:
        if rate != format.rate:
            copy = stack.enter_context(DiskAudio(audio.shape[1], np.float64))
            _resample(audio, format.rate, rate, copy, monitor)
            audio, metadata = copy, markers.resampled(metadata, rate / format.rate)
        yield Converted(audio, replace(format, rate=rate, metadata=metadata), cancelled)


def _resample(audio: Audio, rate: int, to: int, copy: DiskAudio, monitor: Monitor) -> None:
    """With linear phase and no delay."""
    import soxr  # noqa: PLC0415  Only an export needs it.

    stream = soxr.ResampleStream(rate, to, audio.shape[1], "float64", "VHQ")
    for chunk in monitor.chunks(audio):
        copy.append(stream.resample_chunk(np.ascontiguousarray(chunk, np.float64)))
    copy.append(stream.resample_chunk(np.zeros((0, audio.shape[1])), last=True))


def _cancelled(mixed: Mixed, rate: float) -> float:
    frames, length = mixed.shape[0], round(_CELL_SECONDS * rate)
    starts = np.linspace(0, max(frames - length, 0), min(_CELLS, -(-frames // length))).astype(int)
    powers = np.zeros((len(starts), 2))
    for row, start in zip(powers, starts.tolist(), strict=True):
        cell = mixed.audio[start : start + length][:, mixed.channels].astype(np.float64)
        cell -= cell.mean(axis=0)
        row[:] = np.sum(cell.sum(axis=1) ** 2), np.sum(cell**2)
    summed, apart = powers[powers[:, 1] > _AUDIBLE * powers[:, 1].sum() / max(len(starts), 1)].T
    share = np.count_nonzero(summed < _CANCELS * apart) / max(len(apart), 1)
    return float(share) if share > _OFTEN else 0

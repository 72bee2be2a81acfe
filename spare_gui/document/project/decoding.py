"""A project's index and parts as a snapshot."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from spare_engine.audio import MAX_CHANNELS, MAX_RATE, MIN_RATE, Samples
from spare_engine.files.decoders import Format
from spare_engine.monitor import Monitor
from spare_engine.splice import Patched
from spare_gui.document.comparison import SLOTS
from spare_gui.document.document import State
from spare_gui.document.making import Draft
from spare_gui.document.project.encoding import MAX_INPUTS, MAX_NAME_LETTERS, MAX_TAKES
from spare_gui.document.project.fields import Field
from spare_gui.document.project.findings_data import (
    choices_from,
    clipping_from,
    noise_from,
    options_from,
)
from spare_gui.document.project.format_data import format_from
from spare_gui.document.project.panel_data import panel_from, view_from
from spare_gui.document.project.parts import ENCODINGS, StoredParts, Stretch
from spare_gui.document.project.places import places_from
from spare_gui.document.project.snapshot import Snapshot
from spare_gui.document.take import Take


@dataclass(frozen=True)
class _StoredTake:
    format: Format
    samples: Stretch
    encoding: str
    source: int | None
    span: range | None
    record: dict[str, Any]  # The other fields of its `Take`.


class Decoded:
    """A project that is checked in all but its samples, so that a refusal comes at once."""

    def __init__(self, index: Field, stretches: Sequence[Stretch], folder: Path | None) -> None:
        self._parts, self._folder = StoredParts(stretches), folder
        rate = index["rate"].integer(MIN_RATE, MAX_RATE)
        self._channels = channels = index["channels"].integer(1, MAX_CHANNELS)
        self._frames = index["frames"].integer(1)
        self._formats = [
            format_from(one, rate, channels, self._parts)
            for one in index["formats"].each(1, MAX_TAKES)
        ]
        takes = index["takes"].each(1, MAX_TAKES)
        self._takes = [self._stored_take(one, number) for number, one in enumerate(takes)]
        self.names = {
            one["take"].integer(0, len(takes) - 1): one["name"].text(MAX_NAME_LETTERS)
            for one in index["list"].each(1, len(takes))
        }
        self._pair = [self._listed(one) for one in index["pair"].exactly(2)]
        self._side = index["side"].integer(0, 1)
        self._original, self._source, *self._slots = (
            self._listed(one) if one else None
            for one in (index["original"], index["from"], *index["slots"].exactly(SLOTS))
        )
        self.recording = places_from(index["recording"], folder)[0]
        self._inputs = [
            path for one in index["inputs"].each(0, MAX_INPUTS) for path in places_from(one, folder)
        ]
        self._panel = panel_from(index["panel"], self._parts)
        self._view = view_from(index["view"], channels, self._frames)

    def load(self, monitor: Monitor) -> Snapshot:
        """Copy the samples to the cache, so that the file is free to be replaced or to go."""
        takes: list[Take] = []
        total, done = sum(one.samples.size for one in self._takes), 0
        for stored in self._takes:
            share = monitor.part(done / total, (done + stored.samples.size) / total)
            takes.append(self._take(stored, takes, share))
            done += stored.samples.size
        original, source, *slots = (
            None if number is None else takes[number]
            for number in (self._original, self._source, *self._slots)
        )
        names = {takes[number]: name for number, name in self.names.items()}
        state = State(names, original, tuple(takes[number] for number in self._pair), self._side)
        inputs = tuple(dict.fromkeys([*(one.path for one in takes if one.path), *self._inputs]))
        return Snapshot(
            self.recording, inputs, state, tuple(slots), source, self._panel, self._view
        )

    def _listed(self, field: Field) -> int:
        field.require(field.integer() in self.names, "must name a take in the list")
        return field.integer()

    def _stored_take(self, field: Field, number: int) -> _StoredTake:
        parts, channels, frames = self._parts, self._channels, self._frames
        source = field["source"].integer() if field["source"] else None
        # That rules out a cycle.
        field["source"].require(source is None or source < number, "must name an earlier take")
        span = field["span"].span(frames) if field["span"] else None
        field.require(source is not None or not (span or field["settings"]), "lacks its source")
        format = self._formats[field["format"].integer(0, len(self._formats) - 1)]
        encoding, samples = field["encoding"].choice(ENCODINGS), parts.claim(field["samples"])
        field["encoding"].require(np.dtype(encoding) == format.dtype, "does not suit the format")
        size = (len(span) if span else frames) * channels * np.dtype(encoding).itemsize
        field["samples"].require(samples.size == size, "has the wrong length")
        noise, choices = noise_from(field["noise"], parts), field["choices"]
        field["noise"].require(len(noise.power) == channels, "must have a row for each channel")
        record = {
            "name": field["name"].text(MAX_NAME_LETTERS),
            "path": places_from(field["file"], self._folder)[0] if field["file"] else None,
            "settings": options_from(field["settings"], parts) if field["settings"] else None,
            "seconds": field["seconds"].number(0, 1e9),
            "note": field["note"].text(MAX_NAME_LETTERS),
            "clipping": clipping_from(field["clipping"], channels, parts),
            "noise": noise,
            "choices": choices_from(choices, channels, frames, parts) if choices else None,
        }
        return _StoredTake(format, samples, encoding, source, span, record)

    def _take(self, stored: _StoredTake, earlier: Sequence[Take], monitor: Monitor) -> Take:
        def samples() -> Iterator[Samples]:
            done = 0
            for chunk in stored.samples.samples(self._channels, stored.encoding):
                yield chunk
                done += chunk.nbytes
                monitor.report(done / stored.samples.size)

        source = None if stored.source is None else earlier[stored.source]
        take = Draft("", stored.format).fill(samples())
        if source and stored.span:
            audio = Patched(source.audio, take.audio, stored.span.start)
            take = replace(take, audio=audio, summary=source.summary.patched(audio, stored.span))
        return replace(take, source=source, span=stored.span, **stored.record)

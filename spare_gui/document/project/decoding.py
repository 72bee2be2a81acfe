"""A project's index and parts as a snapshot."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from spare_engine.audio import MAX_CHANNELS, MAX_RATE, MIN_RATE, Samples
from spare_engine.edits.splice import Patched
from spare_engine.files.fields import Field
from spare_engine.files.format import Format
from spare_engine.monitor import Monitor
from spare_engine.steps.finding import finding_fields
from spare_engine.steps.kinds import KINDS
from spare_gui.document.comparison import SLOTS
from spare_gui.document.document import State
from spare_gui.document.making import Draft, diagnosed
from spare_gui.document.project.choices_data import choices_from
from spare_gui.document.project.encoding import MAX_INPUTS, MAX_NAME_LETTERS, MAX_TAKES
from spare_gui.document.project.format_data import format_from, markers_from
from spare_gui.document.project.panel_data import panel_from, view_from
from spare_gui.document.project.parts import ENCODINGS, PartLocation, StoredParts
from spare_gui.document.project.places import places_from
from spare_gui.document.project.snapshot import Snapshot
from spare_gui.document.project.steps_data import step_from
from spare_gui.document.take import Take


@dataclass(frozen=True)
class _StoredTake:
    format: Format
    samples: tuple[PartLocation, ...]  # After each step.
    encoding: str
    source: int | None
    base: int | None
    span: range | None
    record: dict[str, Any]  # The other fields of its `Take`.

    @property
    def size(self) -> int:
        return sum(one.size for one in self.samples)


class Decoded:
    """A project that is checked in all but its samples, so that a refusal comes at once."""

    def __init__(
        self, index: Field, stretches: Sequence[PartLocation], folder: Path | None
    ) -> None:
        self._parts, self._folder = StoredParts(stretches), folder
        rate = index["rate"].integer(MIN_RATE, MAX_RATE)
        self._channels = channels = index["channels"].integer(1, MAX_CHANNELS)
        self._frames = index["frames"].integer(1)
        self._formats = [
            format_from(one, rate, channels, self._parts)
            for one in index["formats"].each(1, MAX_TAKES)
        ]
        takes = index["takes"].each(1, MAX_TAKES)
        self._takes: list[_StoredTake] = []
        for take in takes:
            self._takes.append(self._stored_take(take))
        self.names = {
            one["take"].integer(0, len(takes) - 1): one["name"].text(MAX_NAME_LETTERS)
            for one in index["list"].each(1, len(takes))
        }
        self._pair = [self._listed(one) for one in index["pair"].exactly(2)]
        own = (one.format.metadata.markers for one in self._takes if one.format.metadata.markers)
        self._markers = markers_from(index["markers"]) if index["markers"] else next(own, ())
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
        total, done = sum(one.size for one in self._takes), 0
        for stored in self._takes:
            share = monitor.part(done / total, (done + stored.size) / total)
            takes.append(self._take(stored, takes, share))
            done += stored.size
        original, source, *slots = (
            None if number is None else takes[number]
            for number in (self._original, self._source, *self._slots)
        )
        names = {takes[number]: name for number, name in self.names.items()}
        pair = tuple(takes[number] for number in self._pair)
        state = State(names, original, pair, self._side, self._markers)
        inputs = tuple(dict.fromkeys([*(one.path for one in takes if one.path), *self._inputs]))
        return Snapshot(
            self.recording, inputs, state, tuple(slots), source, self._panel, self._view
        )

    def _listed(self, field: Field) -> int:
        field.require(field.integer() in self.names, "must name a take in the list")
        return field.integer()

    def _stored_take(self, field: Field) -> _StoredTake:
        parts, channels, frames = self._parts, self._channels, self._frames
        source = field["source"].integer() if field["source"] else None
        earlier = source is None or source < len(self._takes)  # That rules out a cycle.
        field["source"].require(earlier, "must name an earlier take")
        span = field["span"].span(frames) if field["span"] else None
        steps = tuple(step_from(one, parts) for one in field["steps"].each(0, len(KINDS)))
        field.require(source is not None or not (span or steps), "lacks its source")
        base = field["base"].integer() if steps else None
        field["base"].require(
            not steps or base in set(self._line(source)), "is not among its sources"
        )
        format = self._formats[field["format"].integer(0, len(self._formats) - 1)]
        encoding = field["encoding"].choice(ENCODINGS)
        field["encoding"].require(np.dtype(encoding) == format.dtype, "does not suit the format")
        size = (len(span) if span else frames) * channels * np.dtype(encoding).itemsize
        samples = []
        for number in (*field["between"].exactly(max(len(steps) - 1, 0)), field["samples"]):
            samples.append(parts.claim(number))
            number.require(samples[-1].size == size, "has the wrong length")
        found, choices = field["found"], field["choices"]
        record = {
            "name": field["name"].text(MAX_NAME_LETTERS),
            "path": places_from(field["file"], self._folder)[0] if field["file"] else None,
            "steps": steps,
            "channel": field["channel"].integer(0, channels - 1) if field["channel"] else None,
            "problems": tuple(
                one.text(MAX_NAME_LETTERS) for one in field["problems"].each(0, len(steps))
            ),
            "seconds": field["seconds"].number(0, 1e9),
            "note": field["note"].text(MAX_NAME_LETTERS),
            "found": {
                task: replace(
                    kind.from_project(found[task], channels, parts),
                    **finding_fields(found[task], (frames, channels)),
                )
                for task, kind in KINDS.items()
                if found[task]
            },
            "choices": choices_from(choices, channels, frames, parts) if choices else None,
        }
        return _StoredTake(format, tuple(samples), encoding, source, base, span, record)

    def _line(self, number: int | None) -> Iterator[int]:
        """A take, and those that it was repaired from."""
        while number is not None:
            yield number
            take = self._takes[number]
            number = None if take.base is None else take.source

    def _take(self, stored: _StoredTake, earlier: Sequence[Take], monitor: Monitor) -> Take:
        done, span = 0, stored.span

        def samples(stretch: PartLocation) -> Iterator[Samples]:
            nonlocal done
            for chunk in stretch.samples(self._channels, stored.encoding):
                yield chunk
                done += chunk.nbytes
                monitor.report(done / stored.size)

        source, base = (None if n is None else earlier[n] for n in (stored.source, stored.base))
        drafts = [Draft("", stored.format).fill(samples(one)) for one in stored.samples]
        audios, peak_cache = [draft.audio for draft in drafts], drafts[-1].peak_cache
        if source and span:
            audios = [Patched(source.audio, audio, span.start) for audio in audios]
            peak_cache = source.peak_cache.patched(audios[-1], span)
        take = Take(
            audio=audios[-1],
            peak_cache=peak_cache,
            format=stored.format,
            source=source,
            base=base,
            between=tuple(audios[:-1]),
            span=span,
            **stored.record,
        )
        return diagnosed(take, monitor.part(1, 1))

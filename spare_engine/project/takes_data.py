"""The takes of a project, from its index. Loading them renders nothing."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from spare_engine.edits.blocks import Block, BlockAudio
from spare_engine.edits.edit import MAX_EDITS
from spare_engine.edits.layer import Layer
from spare_engine.edits.take import Take
from spare_engine.files.fields import Field
from spare_engine.files.format import Format
from spare_engine.monitor import Monitor
from spare_engine.project.blocks_data import SampleLoader, StoredRuns
from spare_engine.project.edits_data import MAX_NAME_LETTERS, findings_from, layer_from
from spare_engine.project.encoding import MAX_TAKES
from spare_engine.project.parts import StoredParts
from spare_engine.project.places import places_from

Finish = Callable[[Take], Take]  # Is given each recording, to add what the project lacks.


@dataclass(frozen=True)
class Context:
    """What the takes of one project have in common."""

    shape: tuple[int, int]
    formats: Sequence[Format]
    parts: StoredParts
    loader: SampleLoader
    folder: Path | None

    def format(self, take: Field) -> Format:
        return self.formats[take["format"].integer(0, len(self.formats) - 1)]

    def recording(self, take: Field) -> dict[str, Any]:
        """The fields of its `Take`, but for the audio and the origin."""
        return {
            "name": take["name"].text(MAX_NAME_LETTERS),
            "format": self.format(take),
            "path": places_from(take["file"], self.folder)[0] if take["file"] else None,
            "note": take["note"].text(MAX_NAME_LETTERS),
            "found": findings_from(take["found"], self.shape, self.parts),
        }


def earlier_take(field: Field, count: int) -> int | None:
    """One of the first `count` takes, which rules out a cycle."""
    field.require(not field or field.integer() < count, "must name an earlier take")
    return field.integer() if field else None


def take_of(name: str, source: Take, layers: Sequence[Layer]) -> Take:
    """The take whose list these `layers` are."""
    audio = source.audio.replaced(layer.outputs for layer in layers)
    return Take(
        name,
        audio,
        source.format,
        source.found,
        source.offsets,
        source=source,
        edits=tuple(layer.edit for layer in layers),
        layers={layer.edit.key: layer for layer in layers if layer.edit.on},
    )


@dataclass(frozen=True)
class _StoredEdit:
    layer: Layer
    reads: list[range]
    audio: list[tuple[int, range]]


class StoredTakes:
    def __init__(self, index: Field, context: Context) -> None:
        self._context, self._runs = context, StoredRuns(index["runs"], context.loader)
        self._rows = index["edits"].each()
        self._edits: dict[int, tuple[str, _StoredEdit]] = {}
        self._takes: list[dict[str, Any]] = []
        for take in index["takes"].each(1, MAX_TAKES):
            self._takes.append(self._list(take) if take["source"] else self._recording(take))

    def load(self, monitor: Monitor, finish: Finish) -> list[Take]:
        self._runs.load(monitor)
        takes: list[Take] = []
        shared: dict[int, Layer] = {}
        for stored in self._takes:
            if "source" in stored:
                source = takes[stored["source"]]
                blocks = list(source.audio.blocks)
                layers = [self._layer(number, blocks, shared) for number in stored["edits"]]
                takes.append(take_of(stored["name"], source, layers))
                continue
            store = self._context.loader.store(_encoding(stored))
            audio = BlockAudio(store, list(self._runs.blocks(stored["audio"]).values()))
            origin = None if stored["origin"] is None else takes[stored["origin"]]
            fields: dict[str, Any] = stored | {"audio": audio, "origin": origin}
            takes.append(finish(Take(**fields)))
        return takes

    def _recording(self, take: Field) -> dict[str, Any]:
        stored = self._context.recording(take)
        audio = self._runs.references(take["audio"], _encoding(stored))
        whole = sum(len(indices) for _, indices in audio) == self._runs.count
        take["audio"].require(whole, "has the wrong length")
        return stored | {"audio": audio, "origin": earlier_take(take["origin"], len(self._takes))}

    def _list(self, take: Field) -> dict[str, Any]:
        number = earlier_take(take["source"], len(self._takes)) or 0
        source = self._takes[number]
        take["source"].require("source" not in source, "must name a recording")
        rows = take["edits"].each(0, MAX_EDITS)
        numbers = [self._edit(one, _encoding(source)) for one in rows]
        take["edits"].require(len(set(numbers)) == len(numbers), "names an edit twice")
        self._runs.spend(take, self._runs.count)
        return {"name": take["name"].text(MAX_NAME_LETTERS), "source": number, "edits": numbers}

    def _edit(self, row: Field, encoding: str) -> int:
        row.require(row.integer() < len(self._rows), "must name an edit")
        number, context = row.integer(), self._context
        if number not in self._edits:
            field = self._rows[number]
            layer, reads, audio = layer_from(field, context.shape, context.parts), [], []
            if layer.edit.on:
                reads = [one.span(self._runs.count) for one in field["reads"].each()]
                audio = self._runs.references(field["audio"], encoding)
                read = np.zeros(self._runs.count, bool)
                for indices in reads:
                    read[indices.start : indices.stop] = True
                covered = all(read[one.start : one.stop].all() for _, one in audio)
                field["reads"].require(covered, "must hold the blocks that it changes")
            self._edits[number] = encoding, _StoredEdit(layer, reads, audio)
        own, stored = self._edits[number]
        row.require(own == encoding, "does not suit the format")
        self._runs.spend(row, sum(map(len, stored.reads)))
        return number

    def _layer(self, number: int, blocks: list[Block], shared: dict[int, Layer]) -> Layer:
        """It is laid over the `blocks`, which are what it was given."""
        _, stored = self._edits[number]
        layer = shared.get(number)
        if not stored.layer.edit.on:
            return stored.layer
        if not (layer and layer.fits(layer.edit, blocks)):
            inputs = {index: blocks[index] for indices in stored.reads for index in indices}
            outputs = self._runs.blocks(stored.audio)
            layer = shared[number] = replace(stored.layer, inputs=inputs, outputs=outputs)
        for index, block in layer.outputs.items():
            blocks[index] = block
        return layer


def _encoding(recording: dict[str, Any]) -> str:
    return str(np.dtype(recording["format"].dtype).name)

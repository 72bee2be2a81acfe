"""A snapshot as a project's index and parts."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from spare_engine.edits.edit import Edit
from spare_engine.edits.layer import Layer
from spare_engine.edits.take import Take
from spare_engine.files.fields import past_limit
from spare_engine.project.blocks_data import RunList
from spare_engine.project.edits_data import damage_data, edit_data
from spare_engine.project.format_data import format_data, markers_data
from spare_engine.project.panel_data import panel_data, view_data
from spare_engine.project.parts import Part, PartList
from spare_engine.project.places import place_data
from spare_engine.project.snapshot import Snapshot
from spare_engine.region import united

MAX_TAKES = 500
MAX_INPUTS = 1000


def encode(snapshot: Snapshot, folder: Path | None) -> tuple[dict[str, Any], list[Part]]:
    """`folder` is the one that the project will be in."""
    state, parts = snapshot.state, PartList()
    takes = _with_sources(state.names)
    if len(takes) > MAX_TAKES:
        raise past_limit(f"{MAX_TAKES} takes, counting deleted ones that others were made from")
    numbers: dict[Take | None, int] = {take: number for number, take in enumerate(takes)}
    formats = list(dict.fromkeys(take.format for take in takes))
    runs, edits = RunList(parts, takes[0].format.channels), list[dict[str, Any]]()
    rows: dict[tuple[int, Layer | None], int] = {}  # Takes that share an edit store it once.

    def row(edit: Edit, take: Take) -> int:
        layer = take.layers[edit.key] if edit.on else None
        if (id(edit), layer) not in rows:
            rows[id(edit), layer] = len(edits)
            edits.append(edit_data(edit, layer or Layer(edit), take.audio.shape, parts))
            if layer:
                read = united(range(index, index + 1) for index in layer.inputs)
                edits[-1]["reads"] = [[one.start, one.stop] for one in read]
                edits[-1]["audio"] = runs.refer(layer.outputs, _encoding(take))
        runs.count(len(layer.inputs) if layer else 0)
        return rows[id(edit), layer]

    def take_data(take: Take) -> dict[str, Any]:
        if take.source:
            runs.count(len(take.audio.blocks))
            own = [row(edit, take) for edit in take.edits]
            return {"name": take.name, "source": numbers[take.source], "edits": own}
        return {
            "name": take.name,
            "format": formats.index(take.format),
            "audio": runs.refer(dict(enumerate(take.audio.blocks)), _encoding(take)),
            "origin": numbers.get(take.origin),
            "file": take.path and place_data(take.path, folder),
            "note": take.note,
            "found": {task: damage_data(task, one, parts) for task, one in take.found.items()},
        }

    index = {
        "rate": takes[0].format.rate,
        "channels": takes[0].format.channels,
        "frames": takes[0].length,
        "recording": place_data(snapshot.recording, folder),
        "inputs": [place_data(path, folder) for path in snapshot.inputs[:MAX_INPUTS]],
        "formats": [format_data(format, parts) for format in formats],
        "takes": list(map(take_data, takes)),
        "edits": edits,
        "runs": runs.data,
        "list": [{"take": numbers[take], "name": name} for take, name in state.names.items()],
        "original": numbers.get(state.original),
        "pair": [numbers[take] for take in state.pair],
        "side": state.side,
        "markers": markers_data(state.markers),
        "slots": [numbers.get(take) for take in snapshot.slots],
        "working": numbers.get(state.working),
        "panel": panel_data(snapshot.panel, parts),
        "view": view_data(snapshot.view),
    }
    return index, parts.parts


def _encoding(take: Take) -> str:
    return np.dtype(take.format.dtype).name


def _with_sources(listed: Iterable[Take]) -> list[Take]:
    """The takes and all that they were made from, each after that."""
    found: dict[Take, None] = {}
    for last in listed:
        line: list[Take] = []
        take: Take | None = last
        while take and take not in found:
            line.append(take)
            take = take.source or take.origin
        found.update(dict.fromkeys(reversed(line)))
    return list(found)

"""A snapshot as a project's index and parts."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from spare_engine.files.fields import past_limit
from spare_engine.steps.finding import finding_data
from spare_engine.steps.kinds import KINDS
from spare_gui.document.project.choices_data import choices_data
from spare_gui.document.project.format_data import format_data, markers_data
from spare_gui.document.project.panel_data import panel_data, span_data, view_data
from spare_gui.document.project.parts import Part, PartList, Sound
from spare_gui.document.project.places import place_data
from spare_gui.document.project.snapshot import Snapshot
from spare_gui.document.project.steps_data import step_data
from spare_gui.document.take import Take

MAX_TAKES = 500  # It also keeps a line of sources within Python's depth of recursion.
MAX_INPUTS = 1000
MAX_NAME_LETTERS = 32767  # As many as the box for a name takes.


def encode(snapshot: Snapshot, folder: Path | None) -> tuple[dict[str, Any], list[Part]]:
    """`folder` is the one that the project will be in."""
    state, parts = snapshot.state, PartList()
    takes = _with_sources(state.names)
    if len(takes) > MAX_TAKES:
        raise past_limit(f"{MAX_TAKES} takes, counting deleted ones that others were made from")
    numbers: dict[Take | None, int] = {take: number for number, take in enumerate(takes)}
    formats = list(dict.fromkeys(take.format for take in takes))

    def take_data(take: Take) -> dict[str, Any]:
        sound = Sound(take, take.audio)
        return {
            "name": take.name,
            "format": formats.index(take.format),
            "encoding": sound.encoding,
            "samples": parts.add(sound),
            "source": numbers.get(take.source),
            "span": span_data(take.span),
            "channel": take.channel,
            "file": take.path and place_data(take.path, folder),
            "steps": [step_data(step, parts) for step in take.steps],
            "base": numbers.get(take.base),
            "between": [parts.add(Sound(take, audio)) for audio in take.between],
            "problems": list(take.problems),
            "seconds": take.seconds,
            "note": take.note,
            "found": {
                task: KINDS[task].to_project(one, parts) | finding_data(one)
                for task, one in take.found.items()
            },
            "choices": take.choices and choices_data(take.choices, parts),
        }

    index = {
        "rate": takes[0].format.rate,
        "channels": takes[0].format.channels,
        "frames": takes[0].length,
        "recording": place_data(snapshot.recording, folder),
        "inputs": [place_data(path, folder) for path in snapshot.inputs[:MAX_INPUTS]],
        "formats": [format_data(format, parts) for format in formats],
        "takes": list(map(take_data, takes)),
        "list": [{"take": numbers[take], "name": name} for take, name in state.names.items()],
        "original": numbers.get(state.original),
        "pair": [numbers[take] for take in state.pair],
        "side": state.side,
        "markers": markers_data(state.markers),
        "slots": [numbers.get(take) for take in snapshot.slots],
        "from": numbers.get(snapshot.source),
        "panel": panel_data(snapshot.panel, parts),
        "view": view_data(snapshot.view),
    }
    return index, parts.parts


def _with_sources(listed: Iterable[Take]) -> list[Take]:
    """The takes and all that they were made from, each after its source."""
    found: dict[Take, None] = {}
    for last in listed:
        line, take = [], last
        while take not in found:
            line.append(take)
            if take.source is None:
                break
            take = take.source
        found.update(dict.fromkeys(reversed(line)))
    return list(found)

"""The panel and the view in a project."""

from typing import Any

from spare_engine.errors import InputError
from spare_engine.files.fields import Field
from spare_engine.files.pattern_file import entries_data, entries_from
from spare_engine.project.parts import PartList, StoredParts
from spare_engine.project.snapshot import Panel, View
from spare_engine.project.steps_data import refused, step_data, step_from
from spare_engine.steps.kinds import KINDS

_TABS = {"listen": "Listen", "compare": "Compare", "patterns": "Patterns", "inside": "Inside"}
_DECIBELS = (-180, 40)


def panel_data(panel: Panel, parts: PartList) -> dict[str, Any]:
    return {
        "cards": {task: step_data(step, parts) for task, step in panel.options.items()},
        "ticks": dict(panel.ticks),
        "open": panel.opened,
        "patterns": entries_data(panel.patterns),
        "forced": panel.forced,
        "channel": panel.channel,
    }


def panel_from(field: Field, channels: int, parts: StoredParts) -> Panel:
    options = {}
    for task, kind in KINDS.items():
        card = field["cards"][task]
        options[task] = step_from(card, parts) if card else kind.step()
        card.require(options[task].task == task, "is for another task")
    ticks = {task: field["ticks"][task].switch() for task in KINDS if field["ticks"][task]}
    opened = field["open"].choice(KINDS) if field["open"] else None
    try:
        patterns = entries_from(field["patterns"].value)
    except InputError as error:
        raise refused(field["patterns"], error) from error
    forced = field["forced"].integer(0, len(patterns) - 1) if field["forced"] else None
    channel = field["channel"].integer(0, channels - 1) if field["channel"] else None
    return Panel(options, ticks, opened, patterns, forced, channel)


def view_data(view: View) -> dict[str, Any]:
    return {
        "start": float(view.start),
        "stop": float(view.stop),
        "selection": span_data(view.selection),
        "playhead": int(view.playhead),
        "tab": view.tab.lower() if view.tab in _TABS.values() else "listen",
        "channel": view.channel,
        "floor_db": int(view.floor_db),
        "ceiling_db": int(view.ceiling_db),
    }


def view_from(field: Field, channels: int, frames: int) -> View:
    floor = field["floor_db"].integer(*_DECIBELS)
    return View(
        start=min(max(field["start"].number(), 0), frames),
        stop=min(max(field["stop"].number(), 0), frames),
        selection=field["selection"].span(frames) if field["selection"] else None,
        playhead=min(field["playhead"].integer(), frames),
        tab=_TABS[field["tab"].choice(_TABS)],
        channel=field["channel"].integer(0, channels - 1) if field["channel"] else None,
        floor_db=floor,
        ceiling_db=field["ceiling_db"].integer(floor + 1, _DECIBELS[1]),
    )


def span_data(span: range | None) -> list[int] | None:
    return [span.start, span.stop] if span else None

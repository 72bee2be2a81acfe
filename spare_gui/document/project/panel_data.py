"""The panel and the view in a project."""

from typing import Any

from spare_engine.errors import InputError
from spare_engine.files.pattern_file import entries_data, entries_from
from spare_engine.settings import METHODS, OPTIONS, Settings
from spare_gui.document.project.fields import Field
from spare_gui.document.project.findings_data import options_data, options_from, refused
from spare_gui.document.project.parts import PartList, StoredParts
from spare_gui.document.project.snapshot import Panel, View

_TABS = {"listen": "Listen", "compare": "Compare", "patterns": "Patterns", "inside": "Inside"}
_DECIBELS = (-180, 40)


def panel_data(panel: Panel, parts: PartList) -> dict[str, Any]:
    """Settings for each task, since a learnt noise profile must outlast a spell of declipping."""
    return {
        "task": panel.values["task"],
        **{task: options_data(_settings_for(task, panel), parts) for task in METHODS},
        "patterns": entries_data(panel.patterns),
        "forced": panel.forced,
    }


def panel_from(field: Field, parts: StoredParts) -> Panel:
    chosen = field["task"].choice(METHODS)
    settings = {task: options_from(field[task], parts) for task in METHODS}
    values = {}
    for name, option in OPTIONS.items():
        tasks = option.only.get("task", (chosen,))
        values[name] = getattr(settings[chosen if chosen in tasks else tasks[0]], name)
    del values["patterns"]
    try:
        patterns = entries_from(field["patterns"].value)
    except InputError as error:
        raise refused(field["patterns"], error) from error
    forced = field["forced"].integer(0, len(patterns) - 1) if field["forced"] else None
    return Panel(values, patterns, forced)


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


def _settings_for(task: str, panel: Panel) -> Settings:
    values = {
        name: value
        for name, value in panel.values.items()
        if task in OPTIONS[name].only.get("task", (task,))
    }
    if values["method"] not in METHODS[task]:
        del values["method"]
    if values.get("noise"):
        values["sigma"] = None
    values["task"] = task
    return Settings(**values)

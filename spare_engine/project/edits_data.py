"""Edits and findings in a project."""

from dataclasses import replace
from typing import Any

from spare_engine.edits.edit import Edit
from spare_engine.edits.layer import Layer
from spare_engine.files.fields import Field
from spare_engine.project.choices_data import choices_data, choices_from
from spare_engine.project.panel_data import span_data
from spare_engine.project.parts import PartList, StoredParts
from spare_engine.project.steps_data import step_data, step_from
from spare_engine.region import EVERYWHERE, Region
from spare_engine.steps.finding import finding_data, finding_fields
from spare_engine.steps.kinds import KINDS, Findings

MAX_NAME_LETTERS = 32767  # As many as the box for a name takes.


def damage_data(task: str, damage: Any, parts: PartList) -> dict[str, Any]:
    return KINDS[task].to_project(damage, parts) | finding_data(damage)


def damage_from(task: str, field: Field, shape: tuple[int, int], parts: StoredParts) -> Any:
    return replace(KINDS[task].from_project(field, shape[1], parts), **finding_fields(field, shape))


def findings_from(field: Field, shape: tuple[int, int], parts: StoredParts) -> Findings:
    return {task: damage_from(task, field[task], shape, parts) for task in KINDS if field[task]}


def edit_data(edit: Edit, layer: Layer, shape: tuple[int, ...], parts: PartList) -> dict[str, Any]:
    """All but its blocks. What is at its default is left out, as there may be thousands."""
    span, channels = edit.region.inside(shape)
    data = {
        "step": step_data(edit.step, parts),
        "span": edit.region.span != EVERYWHERE.span and span_data(span),
        "channels": edit.region.channels != EVERYWHERE.channels and list(channels),
        "off": not edit.on,
        "name": edit.name,
        "by_restore": edit.by_restore,
        "damage": edit.damage and damage_data(edit.step.task, edit.damage, parts),
        "inherited": edit.inherited,
        "words": layer.words,
        "problem": layer.problem,
        "seconds": round(layer.seconds, 3),
        "choices": layer.choices and choices_data(layer.choices, parts),
    }
    return {key: value for key, value in data.items() if value}


def layer_from(field: Field, shape: tuple[int, int], parts: StoredParts) -> Layer:
    """With its edit, and as yet without blocks."""

    def switch(key: str) -> bool:
        return bool(field[key]) and field[key].switch()

    def text(key: str) -> str:
        return field[key].text(MAX_NAME_LETTERS) if field[key] else ""

    (frames, count), step, region = shape, step_from(field["step"], parts), EVERYWHERE
    if field["span"]:
        region = Region(field["span"].span(frames), region.channels)
    if field["channels"]:
        channels = {one.integer(0, count - 1) for one in field["channels"].each(1, count)}
        region = Region(region.span, tuple(sorted(channels)))
    field["damage"].require(step.task in KINDS or not field["damage"], "is for a step without any")
    damage = damage_from(step.task, field["damage"], shape, parts) if field["damage"] else None
    how = (not switch("off"), text("name"), switch("by_restore"), damage, switch("inherited"))
    return Layer(
        Edit(step, region, *how),
        words=text("words"),
        problem=text("problem"),
        seconds=field["seconds"].number(0, 1e9) if field["seconds"] else 0.0,
        choices=choices_from(field["choices"], count, frames, parts) if field["choices"] else None,
    )

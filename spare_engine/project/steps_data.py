"""Steps in a project: as in a preset, but with arrays as parts, which are exact at any size."""

from dataclasses import replace
from typing import Any

from spare_engine.errors import InputError
from spare_engine.files.fields import Field, damaged
from spare_engine.options import Codec
from spare_engine.presets import steps_data as preset
from spare_engine.project.parts import PartList, StoredParts
from spare_engine.steps.registry import STEPS, step_named
from spare_engine.steps.step import Step


def step_data(step: Step, parts: PartList) -> dict[str, Any]:
    arrays = {
        name: codec.to_project(step.values[name], parts)
        for name, codec in _codecs(step).items()
        if step.values[name]
    }
    without: dict[str, Any] = dict.fromkeys(arrays)
    return preset.step_data(replace(step, **without)) | arrays


def step_from(field: Field, parts: StoredParts) -> Step:
    codecs = _codecs(step_named(field["task"].choice(STEPS)))
    arrays = {n: codec.from_project(field[n], parts) for n, codec in codecs.items() if field[n]}
    try:
        return replace(preset.step_from(field.value | dict.fromkeys(arrays), "It"), **arrays)
    except InputError as error:
        raise refused(field, error) from error


def refused(field: Field, error: InputError) -> Exception:
    """The cause that a preset's reader gives. Its remedy is for a file that a person can edit."""
    return damaged(f"in {field.place}: {str(error).split('. ')[0].rstrip('.')}")


def _codecs(step: Step) -> dict[str, Codec]:
    return {name: option.codec for name, option in step.declared().items() if option.codec}

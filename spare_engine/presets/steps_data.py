"""Steps as plain JSON data, and back. docs/batch.md describes the keys."""

from dataclasses import replace
from typing import Any

from spare_engine.edits.edit import Edit, Edits, listed
from spare_engine.errors import InputError
from spare_engine.files.fields import check_keys
from spare_engine.files.pattern_file import entries_from, rows_of
from spare_engine.framework.patterns import Pattern
from spare_engine.region import EVERYWHERE, region_given
from spare_engine.steps.registry import OPTIONS, step_named, with_options
from spare_engine.steps.step import Step

_MESSAGE_LETTERS = 120


def step_data(step: Step) -> dict[str, Any]:
    """Each option that acts, even at its default, which a later release may change."""
    data: dict[str, Any] = {"task": step.task, "if_found": step.if_found}
    for name, option in step.declared().items():
        value = getattr(step, name)
        if step.uses(name) or value != getattr(type(step), name):
            data[name] = option.codec.to_preset(value) if option.codec and value else _plain(value)
    return data


def edit_data(edit: Edit) -> dict[str, Any]:
    (span, channels), data = edit.region, step_data(edit.step)
    if span != EVERYWHERE.span:
        data["span"] = [span.start, span.stop]
    return data if channels == EVERYWHERE.channels else data | {"channels": list(channels)}


def edits_from(data: Any) -> Edits:
    if not isinstance(data, list):
        raise InputError('"steps" must be a list, as in [{"task": "declip"}].')
    return listed(_edit_from(one, f"Step {number}") for number, one in enumerate(data, 1))


def _edit_from(data: Any, place: str) -> Edit:
    if not isinstance(data, dict):
        return Edit(step_from(data, place))
    data = dict(data)
    try:
        region = region_given(data.pop("span", None), data.pop("channels", None))
    except InputError as error:
        raise InputError(f"{place}: {_shortened(str(error))}") from error
    return Edit(step_from(data, place), region)


def step_from(data: Any, place: str, task: str | None = None) -> Step:
    """A missing key takes its default, or `task`. Bad data raises `InputError` with the key."""
    if isinstance(data, str):
        data = {"task": data}
    if not isinstance(data, dict):
        raise InputError(f'{place} must be in braces, as in {{"task": "declip"}}.')
    if task is None and "task" not in data:
        raise InputError(f'{place} has no "task". Add one, as in {{"task": "declip"}}.')
    check_keys(data, ("task", "if_found", *OPTIONS), place)
    name, at = "task", "At" if task else f"{place}, at"  # With a `task`, it is the only step.
    try:
        step = step_named(_tidy(data.get(name, task)))
        name = "if_found"
        if not isinstance(if_found := data.get(name, False), bool):
            raise InputError("It must be true or false.")
        for name in filter(data.__contains__, OPTIONS):  # One by one, to know which is at fault.
            value = _value(name, data[name])
            if step.uses(name) and OPTIONS[name].instead:  # Here neither may push the other out.
                step = replace(step, **{name: value})
            else:
                (step,) = with_options([step], {name: value})
    except InputError as error:
        raise InputError(f'{at} "{name}": {_shortened(str(error))}') from error
    except (OverflowError, RecursionError) as error:
        raise InputError(f'{at} "{name}": The value is far too large. Correct it.') from error
    return replace(step, if_found=if_found)


def _value(name: str, value: Any) -> Any:
    if value is None:
        return None
    if codec := OPTIONS[name].codec:
        return codec.from_preset(value)
    return _patterns(value) if name == "patterns" else _tidy(value)


def _tidy(value: Any) -> Any:
    """The window shows the choices with capitals."""
    return value.strip().lower() if isinstance(value, str) else value


def _plain(value: Any) -> Any:
    if isinstance(value, Pattern):
        return {"name": value.name, "rows": rows_of(value.grid)}
    return list(map(_plain, value)) if isinstance(value, tuple) else value


def _patterns(patterns: Any) -> list[Pattern | str]:
    return [entry.pattern() for entry in entries_from(patterns) if entry.used]


def _shortened(message: str) -> str:
    """A message quotes the bad value, which may be a megabyte long. Its remedy is at the end."""
    if len(message) <= 2 * _MESSAGE_LETTERS:
        return message
    return f"{message[:_MESSAGE_LETTERS]} … {message[-_MESSAGE_LETTERS:]}"

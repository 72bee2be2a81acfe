"""All the steps, and the way to one from the name and the options that a user gives."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from spare_engine.errors import InputError
from spare_engine.options import Option
from spare_engine.steps.effect import Effect
from spare_engine.steps.fade.step import Fade
from spare_engine.steps.gain.step import Gain
from spare_engine.steps.kinds import KINDS
from spare_engine.steps.room_tone.step import RoomTone
from spare_engine.steps.spectral.step import SpectralRepair
from spare_engine.steps.step import Step

Steps = tuple[Step, ...]

EFFECTS: dict[str, type[Effect]] = {
    effect.task: effect for effect in (SpectralRepair, Gain, Fade, RoomTone)
}
STEPS: dict[str, type[Step]] = {**{task: kind.step for task, kind in KINDS.items()}, **EFFECTS}
AUTOMATIC_STEPS: Steps = tuple(kind.step(if_found=True) for kind in KINDS.values())


def options_of(tasks: Iterable[str] = STEPS) -> dict[str, Option]:
    """The options that any of the `tasks` has, each with all the choices that they offer."""
    options: dict[str, Option] = {}
    for task in tasks:
        for name, one in STEPS[task].declared().items():
            first = options.setdefault(name, one)
            options[name] = replace(
                first, choices=tuple(dict.fromkeys(first.choices + one.choices))
            )
    return options


OPTIONS = options_of()


def step_named(task: Any) -> Step:
    """With its defaults."""
    if not isinstance(task, str) or task not in STEPS:
        raise InputError(f"There is no step {task!r}. Use one of: {', '.join(STEPS)}.")
    return STEPS[task]()


def with_options(steps: Sequence[Step], options: Mapping[str, Any]) -> Steps:
    """Give each of the `options` to the steps that can take it. At least one must.

    An option that is left at its default may be named even if no step has it.
    """
    taken: list[dict[str, Any]] = [{} for _ in steps]
    for name, value in options.items():
        takers = [pair for pair in zip(steps, taken, strict=True) if takes(pair[0], name, value)]
        if not (takers or _is_idle(name, value)):
            raise _refusal(name, value, [step.task for step in steps])
        for step, own in takers:
            own[name] = value
            if (other := step.declared()[name].instead) and value is not None:
                own.setdefault(other, None)
    return tuple(replace(step, **own) for step, own in zip(steps, taken, strict=True))


def ignored_by(steps: Sequence[Step], names: Iterable[str], spelling: str) -> str:
    """Words for options that were given in vain. `spelling` turns a keyword into the user's."""
    for chooser in ("method", "mode"):
        if values := dict.fromkeys(step.values[chooser] for step in steps if step.uses(chooser)):
            ignored = f"The {chooser} {' or '.join(values)} ignores {', '.join(names)}."
            return f"{ignored} Choose another with {spelling.format(chooser)}."
    return ""


def takes(step: Step, name: str, value: Any) -> bool:
    """A step takes a bad value too, to refuse it in its own words."""
    one = step.declared().get(name)
    if one is None:
        return False
    return not (isinstance(value, str) and value in set(OPTIONS[name].choices) - set(one.choices))


def _is_idle(name: str, value: Any) -> bool:
    one = OPTIONS.get(name)
    if one and name == "quality":  # Any call may say it, though an effect has only one.
        return isinstance(value, str) and value in one.choices
    # The first release let either step be given the other's switch.
    return one is not None and not one.choices and (value is None or not one.check)


def _refusal(name: str, value: Any, tasks: list[str]) -> InputError:
    own, names = options_of(tasks), " or ".join(tasks) or "an empty list of steps"
    if name in own:
        usable = ", ".join(own[name].choices)
        return InputError(f"The {name} {value} cannot {names}. Use one of: {usable}.")
    if name in OPTIONS:
        return InputError(f"{name} does not apply to {names}. Leave it out.")
    return InputError(f"There is no option {name!r}. Use one of: {', '.join(own or OPTIONS)}.")

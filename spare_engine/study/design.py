"""What a study is to measure."""

import itertools
import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from spare_engine.audio import check_limits
from spare_engine.errors import InputError
from spare_engine.methods.settings import Settings
from spare_engine.steps.degradations import TASK_OF, Degradation, degradation_spec
from spare_engine.steps.registry import step_named, with_options
from spare_engine.steps.step import Step
from spare_engine.study.quality import METRICS


class Excerpt(NamedTuple):
    """How a file is prepared: its first `seconds`, as `mono`, at another `rate`."""

    seconds: float | None = None
    mono: bool = False
    rate: int | None = None


class Case(NamedTuple):
    """One restoration to measure."""

    path: Path
    excerpt: Excerpt
    damage: Degradation
    settings: Step


@dataclass(frozen=True)
class Study:
    """Files × input levels × methods × models × redundancies.

    The levels are amounts of the `damage`, in its own unit. It has default ones.
    """

    files: tuple[Path, ...]
    damage: str = "clipping"
    levels: tuple[float, ...] | None = None
    methods: tuple[str, ...] = ("plain", "social")
    models: tuple[str, ...] = ("analysis",)
    redundancies: tuple[int, ...] = (2,)
    content: str = "music"
    exact: bool = False
    metrics: tuple[str, ...] = ()
    excerpt: Excerpt = Excerpt()  # noqa: RUF009  It is immutable.
    qualities: tuple[str, ...] = (Settings.quality,)
    patterns: Any = None  # For social. By default, the built-in ones.
    detail: Any = None  # Of the damage, such as its codec.

    def __post_init__(self) -> None:
        parts = {"file": self.files, "input level": self.input_levels, "method": self.methods}
        for name, values in {
            **parts,
            "model": self.models,
            "redundancy": self.redundancies,
            "quality": self.qualities,
        }.items():
            if not values:
                raise InputError(f"The study has no {name}. Choose at least one.")
        for name in set(self.metrics) - set(METRICS):
            raise InputError(f"There is no metric {name!r}. Use one of: {', '.join(METRICS)}.")
        if self.excerpt.seconds is not None and not 0 < self.excerpt.seconds < math.inf:
            raise InputError("The excerpt has no length. Give a number of seconds over 0.")
        if self.excerpt.rate is not None:
            check_limits(self.excerpt.rate, 1)
        self.cases(self.files[0])

    @property
    def input_levels(self) -> tuple[float, ...]:
        usual = degradation_spec(self.damage).levels
        return usual if self.levels is None else tuple(dict.fromkeys(self.levels))

    def variants(self) -> list[Step]:
        """Each distinct restoration. A method comes once for each setting that acts on it."""
        usual, variants = step_named(TASK_OF[self.damage]), []
        if not usual.uses("method"):
            return [usual]
        axes = (self.methods, self.models, self.redundancies, self.qualities)
        for method, model, redundancy, quality in itertools.product(*axes):
            values: dict[str, Any] = {"model": model, "redundancy": redundancy, "quality": quality}
            values["patterns"] = self.patterns
            rest = {"method": method, "content": self.content, "exact": self.exact}
            (whole,) = with_options([usual], rest | values)
            idle = (name for name in (*values, "exact") if not whole.uses(name))
            variants.append(replace(whole, **{name: getattr(usual, name) for name in idle}))
        return list(dict.fromkeys(variants))

    def cases(self, path: Path) -> list[Case]:
        damages = (Degradation(self.damage, level, self.detail) for level in self.input_levels)
        pairs = itertools.product(damages, self.variants())
        return [Case(path, self.excerpt, damage, settings) for damage, settings in pairs]


def parse_levels(text: str) -> tuple[float, ...]:
    try:
        return tuple(float(part) for part in text.replace(",", " ").split())
    except ValueError:
        raise InputError(f"The levels cannot be {text!r}. Give numbers, as in 5, 20.") from None


def variant_name(step: Step) -> str:
    values = step.values
    name = str(values.get("method", step.task)).capitalize()
    if step.uses("model"):
        return f"{name} {values['model']}, R = {values['redundancy']}"
    return f"{name}, {values['quality']}" if step.uses("quality") else name

"""What a study is to measure."""

import itertools
import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from spare_engine.audio import check_limits
from spare_engine.chain.steps import step_named, with_options
from spare_engine.damage.kind import MethodStep
from spare_engine.damage.kinds import KINDS
from spare_engine.errors import InputError
from spare_engine.methods.settings import Settings
from spare_engine.study.quality import METRICS

TASKS = ("declip", "denoise")  # Those of the paper.
PAPER_LEVELS = (0, 1, 3, 5, 10, 15, 20, 25, 30)
_LEVEL_LIMITS = (-30, 100)


class Excerpt(NamedTuple):
    """How a file is prepared: its first `seconds`, as `mono`, at another `rate`."""

    seconds: float | None = None
    mono: bool = False
    rate: int | None = None


class Case(NamedTuple):
    """One restoration to measure."""

    path: Path
    excerpt: Excerpt
    input_db: float
    settings: MethodStep


@dataclass(frozen=True)
class Study:
    """Files × input levels × methods × models × redundancies. The levels default to the paper's."""

    files: tuple[Path, ...]
    task: str = "declip"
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
        lowest, highest = _LEVEL_LIMITS
        for level in self.input_levels:
            if not lowest <= level <= highest:
                raise InputError(f"A level cannot be {level:g} dB. Give {lowest} to {highest}.")
            if level <= 0 and not _can_drown(self.task):
                raise InputError(
                    f"This damage cannot bring the SDR to {level:g} dB. Give more than 0."
                )
        for name in set(self.metrics) - set(METRICS):
            raise InputError(f"There is no metric {name!r}. Use one of: {', '.join(METRICS)}.")
        if self.excerpt.seconds is not None and not 0 < self.excerpt.seconds < math.inf:
            raise InputError("The excerpt has no length. Give a number of seconds over 0.")
        if self.excerpt.rate is not None:
            check_limits(self.excerpt.rate, 1)
        self.variants()

    @property
    def input_levels(self) -> tuple[float, ...]:
        return (
            default_levels(self.task) if self.levels is None else tuple(dict.fromkeys(self.levels))
        )

    def variants(self) -> list[MethodStep]:
        """Each distinct restoration. A method comes once for each setting that acts on it."""
        variants = []
        axes = (self.methods, self.models, self.redundancies, self.qualities)
        for method, model, redundancy, quality in itertools.product(*axes):
            values: dict[str, Any] = {"model": model, "redundancy": redundancy, "quality": quality}
            values["patterns"] = self.patterns
            rest = {"method": method, "content": self.content, "exact": self.exact}
            (whole,) = with_options([step_named(self.task)], rest | values)
            assert isinstance(whole, MethodStep)
            idle = (name for name in (*values, "exact") if not whole.uses(name))
            variants.append(replace(whole, **{name: getattr(Settings, name) for name in idle}))
        return list(dict.fromkeys(variants))

    def cases(self, path: Path) -> list[Case]:
        pairs = itertools.product(self.input_levels, self.variants())
        return [Case(path, self.excerpt, level, settings) for level, settings in pairs]


def default_levels(task: str) -> tuple[float, ...]:
    return tuple(level for level in PAPER_LEVELS if level or _can_drown(task))


def parse_levels(text: str) -> tuple[float, ...]:
    try:
        return tuple(float(part) for part in text.replace(",", " ").split())
    except ValueError:
        raise InputError(f"The levels cannot be {text!r}. Give numbers, as in 5, 20.") from None


def variant_name(settings: Settings) -> str:
    if settings.uses("quality"):
        return f"Fusion, {settings.quality}"
    if not settings.uses("model"):
        return settings.method.capitalize()
    return f"{settings.method.capitalize()} {settings.model}, R = {settings.redundancy}"


def _can_drown(task: str) -> bool:
    """Whether its damage can be as loud as the signal."""
    return KINDS[task].spoilings[0].limits[0] <= 0

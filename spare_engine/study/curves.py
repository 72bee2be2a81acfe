"""A study's rows, gathered into a curve for each variant."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from spare_engine.study.design import variant_name
from spare_engine.study.sweep import Measurement


class Point(NamedTuple):
    """The `cases` at one input level, with each one's value of a column."""

    level: float
    cases: list[Measurement]
    values: list[float]

    @property
    def mean(self) -> float:
        return float(np.mean(self.values))

    @property
    def spread(self) -> float:
        """The standard deviation over the files."""
        return float(np.std(self.values, ddof=1)) if len(self.values) > 1 else 0.0


def value_of(measured: Measurement, column: str) -> float | None:
    """A finite number, or nothing. The column "cost" is seconds per second of audio."""
    row = measured.row
    value = float(row["seconds"]) / float(row["duration"]) if column == "cost" else row.get(column)
    return None if value is None or isinstance(value, str) or not np.isfinite(value) else value


def curves(results: Iterable[Measurement], column: str) -> dict[str, list[Point]]:
    """For each variant, its points by rising input level."""
    points: dict[str, dict[float, Point]] = {}
    for measured in results:
        by_level = points.setdefault(variant_name(measured.case.settings), {})
        value, level = value_of(measured, column), measured.case.damage.amount
        if value is not None:
            point = by_level.setdefault(level, Point(level, [], []))
            point.cases.append(measured)
            point.values.append(value)
    return {name: [each[level] for level in sorted(each)] for name, each in points.items()}

"""The time-frequency patterns Γ of social sparsity (section 2.3)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from spare_engine.errors import InputError
from spare_engine.framework.arrays import Indices

MAX_SIDE = 31
BUILT_IN_NAMES = ("tonal", "transient", "no-pre-echo", "rising", "falling", "default")


@dataclass(frozen=True, init=False)
class Pattern:
    """The neighbours whose energy decides whether a coefficient is kept.

    `grid` holds zeros and ones and reads like a spectrogram: time runs to the right, and the first
    row is the highest frequency. Both sides are odd, and the centre is the coefficient itself.
    """

    name: str
    grid: tuple[tuple[int, ...], ...]

    def __init__(self, name: str, grid: ArrayLike) -> None:
        object.__setattr__(self, "name", name)
        object.__setattr__(self, "grid", _checked(name, grid))

    @property
    def size(self) -> int:
        """‖Γ‖₀, the number of marked cells."""
        return sum(map(sum, self.grid))

    @property
    def offsets(self) -> Indices:
        """Each marked cell as (frames later, bins higher) than the centre."""
        rows, columns = np.array(self.grid).nonzero()
        return np.column_stack([columns - len(self.grid[0]) // 2, len(self.grid) // 2 - rows])


def built_in(name: str, side: int) -> Pattern:
    """One of the paper's six patterns, on a square grid of `side` cells."""
    reach = side // 2
    higher, later = np.mgrid[reach : -reach - 1 : -1, -reach : reach + 1]
    grids = (
        higher == 0,
        later == 0,
        (higher == 0) & (later <= 0),
        higher == later,
        higher == -later,
        (abs(higher) <= 1) & (abs(later) <= 1),
    )
    return Pattern(name, grids[BUILT_IN_NAMES.index(name)])


def _checked(name: str, grid: ArrayLike) -> tuple[tuple[int, ...], ...]:
    def refusal(problem: str) -> InputError:
        return InputError(f"The pattern {name!r} {problem}")

    try:
        cells = np.asarray(grid, dtype=float)
    except (TypeError, ValueError):
        cells = np.empty(0)
    if cells.ndim != 2 or not np.isin(cells, (0, 1)).all():
        raise refusal("is not a grid of zeros and ones. Give rows of equal length.")
    rows, columns = cells.shape
    if max(rows, columns) > MAX_SIDE:
        raise refusal(f"is {rows}×{columns}, past the limit of {MAX_SIDE}×{MAX_SIDE}. Crop it.")
    if rows % 2 == 0 or columns % 2 == 0:
        raise refusal(f"is {rows}×{columns}, so it has no centre. Make both sides odd.")
    if not cells.any():
        raise refusal("is empty. Mark at least one cell.")
    return tuple(tuple(row) for row in cells.astype(int).tolist())

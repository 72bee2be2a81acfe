"""The patterns that the search tries, all on one square canvas."""

import numpy as np

from spare_engine.framework.arrays import Mask
from spare_engine.framework.patterns import Pattern

_REACH = 5  # As far as a block of music looks past the frames that it keeps.
_HIGHER, _LATER = np.mgrid[_REACH : -_REACH - 1 : -1, -_REACH : _REACH + 1]
_STEPS = ((0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (1, -1), (-1, 1), (-1, -1))
_CENTRE = (_HIGHER == 0) & (_LATER == 0)


def blank() -> Mask:
    return np.zeros(_CENTRE.shape, bool)


def on_canvas(pattern: Pattern) -> Mask:
    cells = blank()
    later, higher = pattern.offsets.T
    cells[_REACH - higher, _REACH + later] = True
    return cells


def cropped(name: str, cells: Mask) -> Pattern:
    """On the smallest grid that keeps the centre where it is, with three cells a side at least."""
    tall, wide = (max(int(abs(axis[cells]).max()), 1) for axis in (_HIGHER, _LATER))
    rows, columns = (slice(_REACH - reach, _REACH + reach + 1) for reach in (tall, wide))
    return Pattern(name, cells[rows, columns])


def initial_shapes() -> list[Mask]:
    """Shapes far from the built-in six and from each other, which small steps would not reach."""
    row, column = _HIGHER == 0, _LATER == 0
    return [
        row,
        column,
        row & (abs(_LATER) <= 3),
        (abs(_HIGHER) <= 1) & (abs(_LATER) <= 3),
        row | (column & (abs(_HIGHER) <= 2)),
        abs(_LATER) <= 1,
        (_HIGHER == _LATER) | (_HIGHER == -_LATER),
        row & (abs(_LATER) <= 1),
    ]


def neighbours(cells: Mask, generator: np.random.Generator) -> list[Mask]:
    """What one step makes of `cells`, in a random order in which the larger steps come sooner."""
    ends = [abs(axis) == abs(axis[cells]).max() for axis in (_LATER, _HIGHER)]
    reshaped = [
        *(
            cells | _moved(cells, *step) | _moved(cells, *np.negative(step))
            for step in _STEPS[:3:2]
        ),
        *(cells & ~end for end in ends),
        *(cells & ~(ends[0] & side) for side in (_LATER < 0, _LATER > 0)),
    ]
    near = np.any([cells, *(_moved(cells, *step) for step in _STEPS)], axis=0) & ~_CENTRE
    pairs, singles = [], []
    for row, column in np.argwhere(near):
        one = blank()
        one[row, column] = True
        singles.append(cells ^ one)
        pairs.append(np.where(one | np.flip(one), ~cells[row, column], cells))
    # There are far more cells to add than to take away, so the two would not get equal turns.
    groups = [reshaped]
    for toggled in (pairs, singles):
        groups += [[one for one in toggled if (one.sum() > cells.sum()) == more] for more in (0, 1)]
    turns = [
        ((place + generator.random()) * pace, group[index] | _CENTRE)
        for group, pace in zip(groups, (1, 1.5, 1, 4, 4), strict=True)
        for place, index in enumerate(generator.permutation(len(group)))
    ]
    return [shape for _, shape in sorted(turns, key=lambda turn: turn[0])]


def _moved(cells: Mask, down: int, right: int) -> Mask:
    return np.roll(np.pad(cells, 1), (down, right), axis=(0, 1))[1:-1, 1:-1]

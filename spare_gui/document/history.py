"""Undo and redo, over states that never change."""

from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

_State = TypeVar("_State")
_STEPS = 50


class Exchange(NamedTuple):
    """A change that is kept elsewhere. `make` takes it back, and gives the way to undo that."""

    make: Callable[[], "Exchange"]


class History(Generic[_State]):
    """Each step is a label and a state."""

    def __init__(self) -> None:
        self.past: list[tuple[str, _State | Exchange]] = []
        self.future: list[tuple[str, _State | Exchange]] = []

    def record(self, label: str, before: _State | Exchange) -> None:
        self.past, self.future = [*self.past[1 - _STEPS :], (label, before)], []

    def undo(self, present: _State) -> _State:
        return self._travel(present, self.past, self.future)

    def redo(self, present: _State) -> _State:
        return self._travel(present, self.future, self.past)

    @staticmethod
    def _travel(
        present: _State,
        away: list[tuple[str, _State | Exchange]],
        back: list[tuple[str, _State | Exchange]],
    ) -> _State:
        if not away:
            return present
        label, state = away.pop()
        if isinstance(state, Exchange):
            back.append((label, state.make()))
            return present
        back.append((label, present))
        return state

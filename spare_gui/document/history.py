"""Undo and redo, over states that never change."""

from typing import Generic, TypeVar

_State = TypeVar("_State")
_STEPS = 50


class History(Generic[_State]):
    """Each step is a label and a state."""

    def __init__(self) -> None:
        self.past: list[tuple[str, _State]] = []
        self.future: list[tuple[str, _State]] = []

    def record(self, label: str, before: _State) -> None:
        self.past, self.future = [*self.past[1 - _STEPS :], (label, before)], []

    def undo(self, present: _State) -> _State:
        return self._travel(present, self.past, self.future)

    def redo(self, present: _State) -> _State:
        return self._travel(present, self.future, self.past)

    @staticmethod
    def _travel(
        present: _State, away: list[tuple[str, _State]], back: list[tuple[str, _State]]
    ) -> _State:
        if not away:
            return present
        label, state = away.pop()
        back.append((label, present))
        return state

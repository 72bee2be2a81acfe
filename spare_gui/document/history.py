"""Undo and redo, over states that never change."""

from typing import Generic, TypeVar

_State = TypeVar("_State")
_STEPS = 100


class History(Generic[_State]):
    """Each step is a label and a state."""

    def __init__(self) -> None:
        self.past: list[tuple[str, _State]] = []
        self.future: list[tuple[str, _State]] = []
        self._run: object = None

    def record(self, label: str, before: _State, run: object = None) -> None:
        """Changes of one `run` that follow each other, as a slider's do, are one step."""
        if run is None or run != self._run:
            self.past = [*self.past[1 - _STEPS :], (label, before)]
        self.future, self._run = [], run

    def undo(self, present: _State) -> _State:
        return self._travel(present, self.past, self.future)

    def redo(self, present: _State) -> _State:
        return self._travel(present, self.future, self.past)

    def _travel(
        self, present: _State, away: list[tuple[str, _State]], back: list[tuple[str, _State]]
    ) -> _State:
        if not away:
            return present
        label, state = away.pop()
        back.append((label, present))
        self._run = None
        return state

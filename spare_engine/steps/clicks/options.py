"""The options of declicking."""

from dataclasses import dataclass
from typing import Any

from spare_engine.errors import InputError
from spare_engine.methods.settings import ITERATIVE, QUALITIES, sensitivity_option
from spare_engine.options import as_list, is_number, option
from spare_engine.steps.step import MethodStep


def _gaps(value: Any) -> tuple[tuple[int, int], ...] | None:
    if value is None:
        return None
    entries = as_list(value)
    pairs = [entries] if entries and all(map(is_number, entries)) else list(map(as_list, entries))
    for pair in pairs:
        whole = len(pair) == 2 and all(is_number(end) and end == int(end) for end in pair)
        if not (whole and 0 <= pair[0] < pair[1]):
            raise InputError(
                f"A gap cannot be {pair!r}. Give its first frame and the one after its last, "
                "as in [(31039, 31921)]."
            )
    return tuple((int(start), int(stop)) for start, stop in pairs)


def _frames(value: Any) -> tuple[int, ...] | None:
    frames = [] if value is None else [value] if is_number(value) else as_list(value)
    if not all(is_number(one) and 0 <= one == int(one) < 2**53 for one in frames):
        raise InputError(
            f"put_back cannot be {value!r}. Give a frame in each click, as in [31039]."
        )
    return tuple(sorted(set(map(int, frames)))) or None


@dataclass(frozen=True, kw_only=True)
class Declick(MethodStep):
    task = "declick"
    method: str = option(
        "janssen",
        "Method",
        "Janssen continues the sound from both sides by linear prediction, and restores best. "
        "Plain and Social are the paper's methods, with the damaged samples left free.",
        "janssen",
        *ITERATIVE,
    )
    quality: str = option(
        "standard",
        "Quality",
        "Draft bridges a gap with one predictor, and the others with the mean of several.",
        *QUALITIES,
        only={"method": ("janssen",)},
    )
    sensitivity: float | None = sensitivity_option("gaps")
    gaps: tuple[tuple[int, int], ...] | None = option(
        None,
        "Gaps",
        "Rebuild just these ranges of frames, each of 2 s at most.",
        check=_gaps,
        words=lambda gaps: "by hand",
        form="START,STOP/...",
        instead="sensitivity",
        own=True,
    )
    put_back: tuple[int, ...] | None = option(
        None,
        "Put back",
        "Leave the clicks at these frames as they are.",
        check=_frames,
        words=lambda frames: f"{len(frames):,} put back",
        form="FRAME,...",
        own=True,
    )

    @property
    def by_hand(self) -> bool:
        return self.gaps is not None

    @property
    def edge_seconds(self) -> float:
        """A gap's samples are no good to fade from, and what is rebuilt joins its neighbours."""
        return 0 if self.by_hand else super().edge_seconds

"""The lesson's steps, read from the manual's page.

Each heading of the second level begins a step. A comment under it says how the window is set up,
as in `<!-- example: Gaps; takes: plain, social/tonal; tab: Compare -->`.
"""

import re
from typing import NamedTuple

from spare_gui.document.cases import Variant

_SETUP = re.compile(r"<!--(.*?)-->\n*", re.DOTALL)


class Scene(NamedTuple):
    """An `example`, restored by the `takes`, of which the last two are A and B.

    view     the Compare tab's, or "Both" for plain beside social in Inside, or "Run" for the grid
    seconds  the selection, or with one number the playhead
    pattern  the one to show in the Patterns tab
    method   that of the example's card
    """

    example: str
    takes: tuple[Variant, ...] = ()
    tab: str = "Listen"
    view: str = ""
    seconds: tuple[float, ...] = (0,)
    pattern: str = ""
    method: str = "social"


class LessonStep(NamedTuple):
    title: str
    text: str
    scene: Scene


def steps_in(page: str) -> list[LessonStep]:
    steps = []
    for section in re.split(r"^## ", page, flags=re.MULTILINE)[1:]:
        title, _, text = section.partition("\n")
        (setup,) = _SETUP.findall(text)
        steps.append(LessonStep(title, _SETUP.sub("", text).strip(), _scene(setup)))
    return steps


def _scene(setup: str) -> Scene:
    words = {key: value.strip() for key, value in re.findall(r"(\w+):([^;]*)", setup)}
    takes = tuple(Variant(*one.split("/")) for one in re.findall(r"[^, ]+", words.pop("takes", "")))
    seconds = tuple(map(float, words.pop("seconds", "0").split(",")))
    return Scene(takes=takes, seconds=seconds, **words)

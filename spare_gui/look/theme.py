"""The dark and the light theme.

The colours that carry meaning are close to Okabe and Ito's, which stay apart under each common
kind of colour blindness.
"""

import itertools
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from string import Template

from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

from spare_engine.framework.patterns import BUILT_IN_NAMES


@dataclass(frozen=True)
class Theme:
    window: str
    plot: str
    control: str
    border: str
    text: str
    muted: str
    idle: str  # What cannot be used.
    accent: str
    on_accent: str
    lit: str  # Behind a button that is on.
    cell: str  # Of a pattern, unmarked.
    wave: str
    rms: str
    clipped: str
    clicks: str
    alignment: str
    rumble: str
    reverb: str
    levelling: str
    hum: str
    noise: str
    rebuilt: str
    takes: tuple[str, ...]


DARK = Theme(
    window="#1e2229",
    plot="#14171c",
    control="#2a303a",
    border="#3a424f",
    text="#e8ebf0",
    muted="#a0a9b8",
    idle="#6a7382",
    accent="#56b4e9",
    on_accent="#0b1620",
    lit="#28495f",
    cell="#2f353f",
    wave="#3d87b8",
    rms="#86c8f0",
    clipped="#ff6a2b",
    clicks="#f08cc4",
    alignment="#8fd3e8",
    rumble="#d9a45b",
    reverb="#b9c46a",
    levelling="#f2d64b",
    hum="#2fd0a0",
    noise="#b3a0ff",
    rebuilt="#f0e442",
    takes=("#cc79a7", "#56b4e9", "#f0e442", "#009e73", "#b3a0ff", "#ff6a2b", "#e8ebf0"),
)
LIGHT = Theme(
    window="#eff1f4",
    plot="#ffffff",
    control="#fbfcfd",
    border="#c6ccd6",
    text="#1a1e24",
    muted="#586170",
    idle="#959daa",
    accent="#0072b2",
    on_accent="#ffffff",
    lit="#cfe6f5",
    cell="#dfe3e9",
    wave="#62aedb",
    rms="#1f72a8",
    clipped="#d55e00",
    clicks="#b8437f",
    alignment="#2a7f9e",
    rumble="#9a6a1c",
    reverb="#6b7a14",
    levelling="#a07c00",
    hum="#008a64",
    noise="#6f5fd0",
    rebuilt="#1a1e24",
    takes=("#cc79a7", "#0072b2", "#e69f00", "#009e73", "#6f5fd0", "#d55e00", "#1a1e24"),
)

_PATTERN_COLOURS = (
    *("#56b4e9", "#d55e00", "#0072b2", "#f0e442", "#009e73", "#999999"),
    *("#cc79a7", "#e69f00", "#882255", "#44aa99", "#6f5fd0"),
)
_METHODS = {"social": 1, "plain": 2, "fusion": 3, "block": 4, "network": 5}  # Among `takes`.
_FOLDER = Path(__file__).parent


def apply(theme: Theme) -> None:
    """Give the whole application the theme."""
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    role = QPalette.ColorRole
    palette = QPalette(QColor(theme.control), QColor(theme.window))
    texts = (role.WindowText, role.Text, role.ButtonText)
    for roles, colour in (
        (texts, theme.text),
        ((role.Base,), theme.plot),
        ((role.Highlight, role.Link, role.Accent), theme.accent),
        ((role.HighlightedText,), theme.on_accent),
        ((role.PlaceholderText,), theme.muted),
        ((role.Mid,), theme.border),
    ):
        for one in roles:
            palette.setColor(one, QColor(colour))
    for one in texts:
        palette.setColor(QPalette.ColorGroup.Disabled, one, QColor(theme.idle))
    application.setPalette(palette)
    template = Template((_FOLDER / "widgets.qss").read_text("utf-8"))
    sheet = template.substitute(asdict(theme), folder=_FOLDER.as_posix())
    if sheet != application.styleSheet():  # Setting it restyles every widget.
        application.setStyleSheet(sheet)


def method_colours(methods: Sequence[str | None], theme: Theme) -> list[str]:
    """A method always has the same colour. Its second take, and all others, get what is left."""
    own = [
        _METHODS.get(one or "") if methods.index(one) == n else None
        for n, one in enumerate(methods)
    ]
    left = (index for index in (0, 6, 5, 4, 1, 2, 3) if index not in own)
    return [theme.takes[next(left) if index is None else index] for index in own]


def pattern_colours(names: Sequence[str]) -> list[str]:
    """A built-in pattern always has the same colour. The others share the rest in turn."""
    fixed = dict(zip(BUILT_IN_NAMES, _PATTERN_COLOURS, strict=False))
    spare = itertools.cycle(_PATTERN_COLOURS[len(fixed) :])
    return [fixed.get(name) or next(spare) for name in names]


def faded(colour: str, opacity: float) -> QColor:
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result

"""The dark and the light theme.

The colours that carry meaning are Okabe and Ito's, which stay apart under each common kind of
colour blindness.
"""

import itertools
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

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
    accent: str
    on_accent: str
    lit: str  # Behind a button that is on.
    cell: str  # Of a pattern, unmarked.
    wave: str
    clipped: str
    rebuilt: str
    takes: tuple[str, str, str, str]


DARK = Theme(
    window="#20242b",
    plot="#14171c",
    control="#2f353f",
    border="#454d5a",
    text="#e8ebf0",
    muted="#a0a9b8",
    accent="#56b4e9",
    on_accent="#0b1620",
    lit="#28495f",
    cell="#2f353f",
    wave="#4a9fd4",
    clipped="#ff6a2b",
    rebuilt="#f0e442",
    takes=("#cc79a7", "#56b4e9", "#f0e442", "#009e73"),
)
LIGHT = Theme(
    window="#eff1f4",
    plot="#ffffff",
    control="#fbfcfd",
    border="#b9c0cb",
    text="#1a1e24",
    muted="#586170",
    accent="#0072b2",
    on_accent="#ffffff",
    lit="#cfe6f5",
    cell="#dfe3e9",
    wave="#3d93c8",
    clipped="#d55e00",
    rebuilt="#1a1e24",
    takes=("#cc79a7", "#0072b2", "#e69f00", "#009e73"),
)

_PATTERN_COLOURS = (
    *("#56b4e9", "#d55e00", "#0072b2", "#f0e442", "#009e73", "#999999"),
    *("#cc79a7", "#e69f00", "#882255", "#44aa99", "#6f5fd0"),
)
_TICKED = Path(__file__).with_name("ticked.svg")  # Qt's own box does not show on a card.
_STYLE = """
QLabel[muted="true"] {{ color: {muted}; }}
*[heading="true"] {{ font-weight: 600; }}
QToolBar {{ border: 0; border-bottom: 1px solid {border}; padding: 3px; spacing: 4px; }}
QToolButton {{ border: 1px solid transparent; border-radius: 4px; padding: 3px 5px; }}
QToolButton[outlined="true"] {{ border-color: {border}; }}
QToolButton:hover, QToolButton:focus {{ background: {control}; border-color: {border}; }}
QToolButton:checked, QPushButton:checked {{
    background: {lit}; border: 1px solid {accent}; border-radius: 4px;
}}
QPushButton:checked {{ padding: 3px 6px; }}
QPushButton#primary {{
    background: {accent}; color: {on_accent}; font-weight: 600;
    border: 1px solid {accent}; border-radius: 4px; padding: 7px 18px;
}}
QPushButton#primary:hover, QPushButton#primary:focus {{ border-color: {text}; }}
QPushButton#primary:disabled {{ background: {control}; color: {muted}; border-color: {border}; }}
QCheckBox::indicator:unchecked, QTreeView::indicator:unchecked {{
    border: 1px solid {muted}; border-radius: 2px; background: {plot};
}}
QAbstractItemView::item:selected {{ background: {lit}; color: {text}; }}
QFrame#card {{ background: {plot}; border: 1px solid {border}; border-radius: 4px; }}
QFrame#card QCheckBox::indicator:checked, QFrame#card QTreeView::indicator:checked {{
    image: url("{ticked}");
}}
QFrame#banner {{ background: {control}; border-left: 4px solid {accent}; }}
QFrame#banner[problem="true"] {{ border-left-color: {clipped}; }}
QMenu {{ border: 1px solid {border}; }}
QStatusBar {{ border-top: 1px solid {border}; }}
QStatusBar QLabel {{ padding: 0 6px; }}
QStatusBar::item {{ border: 0; }}
QToolTip {{ background: {control}; color: {text}; border: 1px solid {border}; padding: 3px; }}
"""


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
        palette.setColor(QPalette.ColorGroup.Disabled, one, faded(theme.muted, 0.6))
    application.setPalette(palette)
    application.setStyleSheet(_STYLE.format(**asdict(theme), ticked=_TICKED.as_posix()))


def pattern_colours(names: Sequence[str]) -> list[str]:
    """A built-in pattern always has the same colour. The others share the rest in turn."""
    fixed = dict(zip(BUILT_IN_NAMES, _PATTERN_COLOURS, strict=False))
    spare = itertools.cycle(_PATTERN_COLOURS[len(fixed) :])
    return [fixed.get(name) or next(spare) for name in names]


def faded(colour: str, opacity: float) -> QColor:
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result

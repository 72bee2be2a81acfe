"""The manual's pages, as Markdown."""

from pathlib import Path

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QMenu, QMenuBar

KEYS = "keys.md"
_FIRST = (
    "record",
    "interview",
    "cough",
    "lesson",
    "window",
    "keys",
    "edits",
    "spectral",
    "delivery",
    "files",
    "batch",
    "projects",
    "patterns",
    "study",
    "api",
    "glossary",
)
_MOUSE = """
| Mouse | Effect |
| --- | --- |
| Click | Move the playhead |
| Drag | Select, or move an edge of the selection |
| Shift+click | Move the nearer edge of the selection there |
| Shift or Alt, with a tool of the spectrogram | Add to the selection, or subtract from it |
| Wheel | Zoom |
| Ctrl+wheel, or the wheel on the frequency axis | Zoom in frequency; with Shift, scroll |
| Shift+wheel, middle drag, drag in the overview | Scroll |
| Drag a marker, double-click it, right-click it | Move it, name it, delete it |
"""


def folder() -> Path:
    """A wheel has the manual inside this package, and a checkout beside it."""
    inside = Path(__file__).with_name("manual")
    return inside if inside.is_dir() else Path(__file__).parents[2] / "docs"


def pages(bar: QMenuBar) -> dict[str, str]:
    """By the name of the file. What most people need comes first."""
    texts = {path.name: path.read_text("utf-8") for path in sorted(folder().glob("*.md"))}
    texts[KEYS] = _keys(bar)
    return {f"{name}.md": texts[f"{name}.md"] for name in _FIRST if f"{name}.md" in texts} | texts


def title_of(page: str) -> str:
    return page.partition("\n")[0].lstrip("# ")


def _keys(bar: QMenuBar) -> str:
    lines = ["# Keys and mouse", _MOUSE]
    for menu in (one for title in bar.actions() if isinstance(one := title.menu(), QMenu)):
        lines += [
            "",
            f"## {menu.title().replace('&', '')}",
            "",
            "| Keys | Effect |",
            "| --- | --- |",
        ]
        for action in menu.actions():
            keys = [
                key.toString(QKeySequence.SequenceFormat.NativeText) for key in action.shortcuts()
            ]
            if keys:
                name = action.objectName()
                words = name.capitalize() if name in ("undo", "redo") else action.text()
                lines.append(f"| `{'`, `'.join(keys)}` | {words.replace('&', '').rstrip('…')} |")
            elif action.text() == "&Switch to":
                lines.append("| `1` to `9` | Hear that take |")
    return "\n".join(lines)

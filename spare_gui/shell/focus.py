"""The order in which Tab visits the controls."""

from collections.abc import Iterator
from itertools import pairwise

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractScrollArea, QLayout, QScrollArea, QWidget


def order_tabs(*parts: QWidget) -> None:
    """As they are read. Left alone, Qt goes by the order in which they were made."""
    for first, second in pairwise(one for part in parts for one in _stops(part)):
        QWidget.setTabOrder(first, second)


def _stops(widget: QWidget) -> Iterator[QWidget]:
    if widget.isHidden() or widget.isWindow():
        return
    if widget.focusPolicy() & Qt.FocusPolicy.TabFocus and not widget.focusProxy():
        yield widget
    elif isinstance(widget, QScrollArea) or not isinstance(widget, QAbstractScrollArea):
        yield from (one for child in _children(widget) for one in _stops(child))


def _children(widget: QWidget) -> list[QWidget]:
    laid_out = list(_laid_out(layout)) if (layout := widget.layout()) else []
    others = (one for one in widget.children() if isinstance(one, QWidget) and one not in laid_out)
    return laid_out + sorted(others, key=lambda one: (one.y(), one.x()))


def _laid_out(layout: QLayout) -> Iterator[QWidget]:
    for item in filter(None, map(layout.itemAt, range(layout.count()))):
        if widget := item.widget():
            yield widget
        elif inner := item.layout():
            yield from _laid_out(inner)

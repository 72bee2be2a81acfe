import configparser
import re
import sys

import pytest
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QApplication, QLabel

from spare_engine.version import __version__
from spare_gui.look.icons import APPLICATION_ICON, application_icon


def test_about_gives_the_version_and_the_citation(user):
    user.workspace.actions["about"].trigger()
    words = " ".join(label.text() for label in user.dialog().findChildren(QLabel))
    user.answer("Copy citation")
    citation = QApplication.clipboard().text()
    assert f"SPARE {__version__}" in words
    assert citation in words
    assert re.search("Gaultier.*Bertin.*Kitić.*Gribonval.*arXiv:1711.11259", citation)


def test_the_icon_is_drawn(application):
    assert application_icon().pixmap(64).toImage().pixelColor(21, 23).name() == "#56b4e9"


def test_macos_moves_only_quit_and_about(user):
    actions = [one for one in user.window.menuBar().findChildren(QAction) if one.objectName()]
    moved = {one.objectName() for one in actions if one.menuRole() != QAction.MenuRole.NoRole}
    assert moved == {"quit", "about"}


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has desktop entries")
def test_the_menu_entry_starts_this_installation(user, own_folders, monkeypatch):
    monkeypatch.setattr(sys, "executable", "/my 100% $env/python")
    user.workspace.actions["add_to_menu"].trigger()
    user.wait()
    path = own_folders / "data" / "applications" / "spare.desktop"
    entry = configparser.ConfigParser(interpolation=None)
    entry.read(path, "utf-8")
    assert entry["Desktop Entry"]["Exec"] == r'"/my 100%% \\$env/python" -P -m spare_gui %f'
    assert entry["Desktop Entry"]["Icon"] == str(APPLICATION_ICON)
    assert str(path) in user.message

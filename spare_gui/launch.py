"""The `spare` program: a command if the arguments name one, or else the window."""

import os
import sys
from pathlib import Path

from spare_engine.cli import commands
from spare_engine.cli.arguments import COMMANDS
from spare_engine.cli.console import complain


def main() -> int:
    arguments = sys.argv[1:]
    if len(arguments) > 1 or any(one in COMMANDS or one.startswith("-") for one in arguments):
        return commands.main(arguments)
    # Without a display Qt would abort, with a message about its plug-ins.
    screens = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    if sys.platform == "linux" and not any(map(os.environ.get, screens)):
        complain("There is no display for the window. See `spare --help` for commands.")
        return 1
    try:
        from spare_gui.application import run  # noqa: PLC0415  The commands must not need Qt.
    except ImportError as error:
        complain(f"Qt cannot be loaded: {error}. `python3 run.py` installs what it needs.")
        return 1
    return run(Path(arguments[0]) if arguments else None)

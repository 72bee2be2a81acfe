"""SPARE's entry in the applications menu of a Linux desktop."""

import re
import sys
from pathlib import Path

import platformdirs

from spare_engine.errors import FileError
from spare_engine.files.atomic import replacing
from spare_gui.look.icons import APPLICATION_ICON

_ENTRY = Path(__file__).with_name("spare.desktop")


def add_to_menu() -> Path:
    """Write this user's entry, for this very installation, which need not be on the PATH."""
    target = platformdirs.user_data_path() / "applications" / _ENTRY.name
    # -P keeps Python from importing out of the folder in which the desktop starts it.
    command = f"{_quoted(sys.executable)} -P -m spare_gui"
    text = _ENTRY.read_text("utf-8").replace("Exec=spare", f"Exec={_escaped(command)}")
    text = text.replace("Icon=spare", f"Icon={_escaped(str(APPLICATION_ICON))}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with replacing(target) as draft:
            draft.write_text(text, "utf-8", "surrogateescape")
    except OSError as error:
        cause = error.strerror
        raise FileError(f"{target} cannot be written: {cause}. Check its folder.") from error
    return target


def _quoted(word: str) -> str:
    """One argument of a command, by the Desktop Entry Specification."""
    return '"' + re.sub(r'["`$\\]', r"\\\g<0>", word).replace("%", "%%") + '"'


def _escaped(value: str) -> str:
    return value.replace("\\", "\\\\").replace("\n", "\\n")

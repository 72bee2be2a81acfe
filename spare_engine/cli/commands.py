"""From the arguments to a command, and from its errors to an exit status."""

import io
import os
import sys

from spare_engine.cli import inspecting, restoring, study
from spare_engine.cli.arguments import parse
from spare_engine.cli.console import FILE_FAILED, INTERRUPTED, WRONG_CALL, complain
from spare_engine.errors import InputError, SpareError

_COMMANDS = {"inspect": inspecting.run, "study": study.run}


def main(arguments: list[str]) -> int:
    """Run a command, and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # A name that it cannot encode must not stop us.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        parsed = parse(arguments)
        return _COMMANDS.get(parsed.command, restoring.run)(parsed)
    except SpareError as error:
        complain(str(error))
        return WRONG_CALL if isinstance(error, InputError) else FILE_FAILED
    except KeyboardInterrupt:
        complain("Interrupted.")
        return INTERRUPTED
    except BrokenPipeError:  # The reader has gone. Python's last flush must not fail as well.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FILE_FAILED

"""From the arguments to a command, and from its errors to an exit status."""

import glob
import io
import os
import sys
from pathlib import Path

from spare_engine.cli import inspecting, rendering, restoring, study
from spare_engine.cli.arguments import parse
from spare_engine.cli.console import FILE_FAILED, INTERRUPTED, WRONG_CALL, complain
from spare_engine.errors import InputError, SpareError
from spare_engine.files import paths
from spare_engine.heap import share_one_heap
from spare_engine.log import log_unforeseen

_COMMANDS = {"inspect": inspecting.run, "render": rendering.run, "study": study.run}


def main(arguments: list[str]) -> int:
    """Run a command, and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # A name that it cannot encode must not stop us.
        sys.stdout.reconfigure(errors="backslashreplace")
    share_one_heap()
    try:
        parsed = parse(arguments)
        if paths.WINDOWS:  # Its shells leave wildcards to the program.
            parsed.inputs = [match for path in parsed.inputs for match in _matches(path)]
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
    except Exception as error:
        complain(log_unforeseen(error))
        return FILE_FAILED


def _matches(path: Path) -> list[Path]:
    """The files that a name with * or ? stands for. A bracket is an ordinary letter on Windows."""
    return [Path(one) for one in sorted(glob.glob(str(path).replace("[", "[[]")))] or [path]

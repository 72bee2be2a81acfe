"""What the commands say on the terminal, and their exit statuses."""

import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Self

from tqdm import tqdm

from spare_engine.monitor import Monitor

FILE_FAILED = 1
WRONG_CALL = 2
INTERRUPTED = 130
_SIGNALLED = 128  # A shell adds the signal's number to this.
_ECHO_SECONDS = 1  # One signal may arrive twice: for the process, and for its group.


def say(line: str) -> None:
    """Print a line of the results, clear of any progress bar."""
    tqdm.write(line, file=sys.stdout)
    sys.stdout.flush()


def complain(message: str) -> None:
    """Print one line on standard error, whatever a file's name holds."""
    tqdm.write(f"spare: {' '.join(message.splitlines())}", file=sys.stderr)


@contextmanager
def progress_bar(name: str, wanted: bool = True) -> Iterator[Monitor]:
    """A bar on standard error, if that is a terminal."""
    layout = "{desc} {percentage:3.0f} % |{bar}| {remaining} left"
    hidden = None if wanted else True
    with tqdm(total=1.0, desc=name, bar_format=layout, leave=False, disable=hidden) as bar:
        yield Monitor(
            lambda done: bar.update(max(done - bar.n, 0)),
            doing=lambda words: bar.set_description_str(f"{name}: {words}"),
        )


class Interruption:
    """Turns Ctrl+C, SIGTERM and their kin into an exit `status`, for the work to notice.

    An exception could land in a codec's callback, which would swallow it and lose the write. A
    later signal does raise one, for work that is stuck.
    """

    def __init__(self) -> None:
        self.status = 0
        self._since = 0.0
        self._before: dict[int, Any] = {}

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
                number = getattr(signal, name, None)
                if number and signal.getsignal(number) != signal.SIG_IGN:  # As under nohup.
                    self._before[number] = signal.signal(number, self._note)
        return self

    def __exit__(self, *exception: object) -> None:
        for number, handler in self._before.items():
            signal.signal(number, handler)

    def _note(self, number: int, _: object) -> None:
        if not self.status:
            self.status, self._since = _SIGNALLED + number, time.monotonic()
        elif time.monotonic() - self._since > _ECHO_SECONDS:
            raise KeyboardInterrupt

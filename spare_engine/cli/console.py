"""What the commands say on the terminal, and their exit statuses."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from tqdm import tqdm

from spare_engine.monitor import Monitor

FILE_FAILED = 1
WRONG_CALL = 2
INTERRUPTED = 130


def complain(message: str) -> None:
    """Print one line on standard error, whatever a file's name holds."""
    tqdm.write(f"spare: {' '.join(message.splitlines())}", file=sys.stderr)


@contextmanager
def progress_bar(name: str) -> Iterator[Monitor]:
    """A bar on standard error, if that is a terminal."""
    layout = "{desc} {percentage:3.0f} % |{bar}| {remaining} left"
    with tqdm(total=1.0, desc=name, bar_format=layout, leave=False, disable=None) as bar:
        yield Monitor(lambda done: bar.update(max(done - bar.n, 0)))

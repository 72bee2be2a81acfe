"""The one family of exceptions. Each message names a cause and a remedy, and is fit to show."""


class SpareError(Exception):
    """Base of every error that SPARE raises on purpose."""


class InputError(SpareError, ValueError):
    """The audio or an option cannot be used as given."""


class FileError(SpareError):
    """A file cannot be read or written."""


class Cancelled(SpareError):
    """The caller asked for the work to stop."""

    def __init__(self) -> None:
        super().__init__("Cancelled.")

"""A picture into a file."""

from pathlib import Path

from PySide6.QtGui import QImage, QImageWriter

from spare_engine.errors import FileError
from spare_engine.files.atomic import replacing
from spare_engine.files.writer import check_target


def write_png(image: QImage, path: Path, inputs: tuple[Path, ...]) -> None:
    """The `inputs` are never written to."""
    check_target(path, 0, inputs)
    try:
        with replacing(path) as draft:
            if not QImageWriter(str(draft), b"png").write(image):
                raise OSError
    except OSError as error:
        raise FileError(f"{path} cannot be written. Choose another folder.") from error

"""What became of each file: in words, and as a table."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

from spare_engine.files.csv_file import Cell, write_csv
from spare_engine.files.writing import Export
from spare_engine.restore import Report
from spare_engine.wording import describe_clipping, describe_export, describe_noise

_COLUMNS = (
    *("input", "status", "found", "output", "subtype", "output_gain_db", "clipped", "seconds"),
    "notes",
)


class Status(StrEnum):
    DONE = "done"
    SKIPPED = "skipped"  # Its output exists.
    FAILED = "failed"
    NOT_DONE = "not done"  # The batch was stopped first.


@dataclass(frozen=True)
class Outcome:
    """A file that is done has a `report` and was `written`. Any other may have a `problem`."""

    source: Path
    status: Status
    problem: str = ""
    report: Report | None = None
    written: Export | None = None
    warnings: tuple[str, ...] = ()

    @property
    def found(self) -> str:
        if self.report is None:
            return ""
        if self.report.clipping is not None:
            return describe_clipping(self.report.clipping)
        return describe_noise(self.report.sigma or ())

    @property
    def notes(self) -> str:
        """All that the user should know beyond what was found and where it went."""
        export = describe_export(self.written) if self.written else ""
        return " ".join(filter(None, (self.problem, *self.warnings, export)))


def tally(outcomes: Sequence[Outcome]) -> str:
    """Such as "5 files: 4 done, 1 failed."."""
    counts = Counter(outcome.status for outcome in outcomes)
    parts = ", ".join(f"{counts[status]:,} {status}" for status in Status if counts[status])
    return f"{count_of_files(len(outcomes))}: {parts}."


def count_of_files(count: int) -> str:
    return "1 file" if count == 1 else f"{count:,} files"


def write_summary(path: Path, outcomes: Sequence[Outcome]) -> None:
    # Without a byte-order mark, Excel would garble names in other scripts.
    write_csv(path, [_COLUMNS, *map(_row, outcomes)], marked=True)


def _row(outcome: Outcome) -> list[Cell]:
    report, written = outcome.report, outcome.written
    done: list[Cell] = [""] * 5
    if report and written:
        clipped = report.clipping.clipped if report.clipping else ""
        gain, seconds = round(written.gain_db, 2), round(report.seconds, 2)
        done = [str(written.path), written.subtype, gain, clipped, seconds]
    return [str(outcome.source), outcome.status, outcome.found, *done, outcome.notes]

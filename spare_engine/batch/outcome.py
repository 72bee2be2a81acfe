"""What became of each file: in words, and as a table."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

from spare_engine.edits.report import Report
from spare_engine.files.csv_file import Cell, write_csv
from spare_engine.files.messages import describe_export
from spare_engine.files.writer import Export

_COLUMNS = (
    *("input", "status", "found", "output", "subtype", "output_gain_db", "clipped", "seconds"),
    *("notes", "steps", "possible"),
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
        return self.report.words if self.report else ""

    @property
    def possible(self) -> tuple[str, ...]:
        return self.report.possible if self.report else ()

    @property
    def unmended(self) -> tuple[str, ...]:
        return self.report.problems if self.report else ()

    @property
    def notes(self) -> str:
        """All that the user should know beyond what was found and where it went."""
        export = describe_export(self.written) if self.written else ""
        return " ".join(filter(None, (self.problem, *self.unmended, *self.warnings, export)))


def tally(outcomes: Sequence[Outcome]) -> str:
    """Such as "5 files: 4 done, 1 failed."."""
    counts = Counter(outcome.status for outcome in outcomes)
    parts = ", ".join(f"{counts[status]:,} {status}" for status in Status if counts[status])
    left = sum(bool(outcome.unmended) for outcome in outcomes)
    unmended = f" Damage is left in {count_of_files(left)}." if left else ""
    doubtful = sum(bool(outcome.possible) for outcome in outcomes)
    offered = f" Possible damage was left alone in {count_of_files(doubtful)}." if doubtful else ""
    return f"{count_of_files(len(outcomes))}: {parts}.{unmended}{offered}"


def count_of_files(count: int) -> str:
    return "1 file" if count == 1 else f"{count:,} files"


def write_summary(path: Path, outcomes: Sequence[Outcome], *, overwrite: bool = True) -> Path:
    """Return the name that it got."""
    # Without a byte-order mark, Excel would garble names in other scripts.
    return write_csv(path, [_COLUMNS, *map(_row, outcomes)], marked=True, overwrite=overwrite)


def _row(outcome: Outcome) -> list[Cell]:
    report, written = outcome.report, outcome.written
    done: list[Cell] = [""] * 5
    if report and written:
        clipped = report.facts.get("clipped", "")
        gain, seconds = round(written.gain_db, 2), round(report.seconds, 2)
        done = [str(written.path), written.subtype, gain, clipped, seconds]
    steps = [" ".join(tasks) for tasks in (report.tasks if report else (), outcome.possible)]
    return [str(outcome.source), outcome.status, outcome.found, *done, outcome.notes, *steps]

"""Running a study. The window and `spare study` both come here."""

import hashlib
import time
from collections.abc import Iterator
from functools import cached_property
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from spare_engine.audio import Samples
from spare_engine.edits.pieces import mend
from spare_engine.edits.warming import warm_up
from spare_engine.errors import Cancelled, InputError, SpareError
from spare_engine.files.reader import Reader
from spare_engine.monitor import UNWATCHED, Monitor
from spare_engine.steps.degradation import ChunkProcessor
from spare_engine.steps.degradations import Degradation
from spare_engine.steps.step import MethodStep, Step
from spare_engine.study import quality
from spare_engine.study.design import Case, Excerpt, Study
from spare_engine.study.metrics import sdr
from spare_engine.study.table import FIRST_DAMAGES, VERSION, Row, Table
from spare_engine.version import __version__

_MAX_SAMPLES = 60_000_000  # A case is held in memory.


class Measurement(NamedTuple):
    case: Case
    row: Row


class FileIssue(NamedTuple):
    """A file that `failed`, or that was measured in spite of something."""

    path: Path
    message: str
    failed: bool


class Clean(NamedTuple):
    audio: Samples
    rate: int
    warnings: list[str]


def run_study(
    study: Study, table: Table, monitor: Monitor = UNWATCHED
) -> Iterator[Measurement | FileIssue]:
    """Measure each case that the `table` lacks, and add it. Yield all of them, old and new."""
    warm_up(monitor.part(0, 0))  # Loading the kernels must not count as a case's time.
    files = list(dict.fromkeys(study.files))
    for index, path in enumerate(files):
        part = monitor.part(index / len(files), (index + 1) / len(files))
        try:
            clean = load(path, study.excerpt, part.part(0, 0))
        except Cancelled:
            raise
        except SpareError as error:
            yield FileIssue(path, str(error), failed=True)
            continue
        for warning in clean.warnings:
            yield FileIssue(path, warning, failed=False)
        yield from _run_file(study, path, clean, table, part)


def load(path: Path, excerpt: Excerpt, monitor: Monitor = UNWATCHED) -> Clean:
    """The clean signal of a study's file."""
    parts, frames = [], 0
    with Reader(path) as reader:
        rate = reader.format.rate
        wanted = max(round(excerpt.seconds * rate), 1) if excerpt.seconds else None
        for chunk in reader.chunks(monitor):
            parts.append(chunk.mean(axis=1, keepdims=True) if excerpt.mono else chunk)
            frames += len(chunk)
            if wanted and frames >= wanted:
                break
            if frames * parts[0].shape[1] > _MAX_SAMPLES:
                raise InputError(
                    f"It has over {_MAX_SAMPLES:,} samples, a study's limit. Use its first seconds."
                )
    audio = np.vstack(parts)[:wanted]
    if excerpt.rate and excerpt.rate != rate:
        audio, rate = quality.resample(audio, rate, excerpt.rate), excerpt.rate
    if not audio.any():
        raise InputError("It is silent, so it has no level to set. Leave it out.")
    return Clean(audio.astype(np.float32), rate, reader.warnings)


class _Damaged:
    """A file with one amount of damage, for all the restorations of it."""

    def __init__(self, clean: Clean, damage: Degradation, monitor: Monitor) -> None:
        def through(process: ChunkProcessor) -> Samples:
            return np.vstack(list(map(process, monitor.chunks(clean.audio))))

        self.rate, self._damage, self._monitor = clean.rate, damage, monitor
        self._degrader = degrader = damage.prepare(clean.audio, clean.rate, monitor)
        self.audio = through(degrader.apply)
        self.original = through(degrader.colour) if degrader.colour else clean.audio
        self.sdr = sdr(self.original, self.audio)
        self._scores: dict[str, float | str] = {}

    @cached_property
    def known(self) -> Any:
        return self._damage.oracle_detection(self._degrader, self.audio, self.rate, self._monitor)

    def scores(self, name: str, restored: Samples, content: str) -> Row:
        """By the metric `name`, before and after."""
        if name not in self._scores:
            self._scores[name] = self._score(name, self.audio, content)
        return {f"{name}_input": self._scores[name], name: self._score(name, restored, content)}

    def _score(self, name: str, audio: Samples, content: str) -> float | str:
        self._monitor.check()
        return quality.measure(name, self.original, audio, self.rate, content)


def _run_file(
    study: Study, path: Path, clean: Clean, table: Table, monitor: Monitor
) -> Iterator[Measurement | FileIssue]:
    # A row stands for as long as the samples, the case and the usable metrics are the same.
    metrics = sorted((name, quality.unavailable(name, study.content)) for name in study.metrics)
    shared, cases = (__version__, _digest(clean.audio), metrics), study.cases(path)
    parts = [monitor.part(n / len(cases), (n + 1) / len(cases)) for n in range(len(cases))]
    for damage, numbered in groupby(enumerate(cases), lambda pair: pair[1].damage):
        indices = [index for index, _ in numbered]
        try:
            damaged = _Damaged(clean, damage, parts[indices[0]].part(0, 0))
        except InputError as error:
            yield FileIssue(path, f"At {damage.amount:g} {damage.spec.unit}: {error}", True)
            continue
        for index in indices:
            row = _keyed(cases[index], damaged, study.content, shared)
            if row["key"] not in table.rows:
                restored, figures = _restore(cases[index].settings, damaged, parts[index])
                for name in study.metrics:
                    figures |= damaged.scores(name, restored, study.content)
                table.add(row | figures)
            yield Measurement(cases[index], table.rows[str(row["key"])])
            parts[index].report(1)


def _keyed(case: Case, damaged: _Damaged, content: str, shared: tuple[object, ...]) -> Row:
    """The case's description. One that a table of version 1 can hold has the key it had there."""
    settings, damage, values = case.settings, case.damage, case.settings.values
    iterative, counted = settings.uses("model"), damage.spec.unit == "dB"
    row: Row = {
        "file": case.path.name,
        "path": str(case.path.absolute()),
        "task": settings.task,
        "method": values.get("method", ""),
        "input_db": float(damage.amount) if counted else round(damaged.sdr, 3),
        "model": values["model"] if iterative else "",
        "redundancy": values["redundancy"] if iterative else "",
        "schedule": _schedule(settings),
        "content": content,
        "duration": len(damaged.audio) / damaged.rate,
        "rate": damaged.rate,
        "channels": damaged.audio.shape[1],
    }
    identity = (*shared, sorted(row.items()))
    if isinstance(settings, MethodStep) and "patterns" in settings.altered:
        identity += (settings.pattern_set,)
        row["patterns"] = " + ".join(one.name for one in settings.pattern_set)
    detail = damage.detail.name if isinstance(damage.detail, Path) else damage.detail or ""
    if damage.name not in FIRST_DAMAGES.values():
        identity += (damage.name, float(damage.amount), detail, _digest(damaged.audio))
    key = "k" + hashlib.sha256(ascii(identity).encode()).hexdigest()[:16]
    row |= {"damage": damage.name, "level": float(damage.amount), "detail": detail}
    return row | {"version": VERSION, "key": key}


def _digest(samples: Samples) -> str:
    return hashlib.sha256(samples.tobytes()).hexdigest()


def _schedule(settings: Step) -> str:
    if settings.uses("exact"):
        return "exact" if settings.values["exact"] else "default"
    return str(settings.values["quality"]) if settings.uses("quality") else ""


def _restore(settings: Step, damaged: _Damaged, monitor: Monitor) -> tuple[Samples, Row]:
    chunks: list[Samples] = []
    known, started = damaged.known, time.perf_counter()
    work = mend(damaged.audio, damaged.rate, settings, known, chunks.append, monitor=monitor)
    seconds = time.perf_counter() - started
    restored = np.vstack(chunks)
    return restored, {
        "gain_db": round(sdr(damaged.original, restored) - damaged.sdr, 3),
        "seconds": round(seconds, 4),
        "iterations": work.iterations or "n/a: not iterative",
    }

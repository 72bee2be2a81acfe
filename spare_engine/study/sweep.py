"""Running a study. The window and `spare study` both come here."""

import hashlib
import time
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from spare_engine.audio import Samples
from spare_engine.chain.pieces import mend
from spare_engine.chain.warming import warm_up
from spare_engine.damage.kinds import KINDS
from spare_engine.errors import Cancelled, InputError, SpareError
from spare_engine.files.reading import Reader
from spare_engine.methods.settings import Settings
from spare_engine.monitor import UNWATCHED, Monitor
from spare_engine.study import quality
from spare_engine.study.design import Case, Excerpt, Study
from spare_engine.study.metrics import sdr
from spare_engine.study.table import VERSION, Row, Table
from spare_engine.version import __version__

SEED = 0
_MAX_SAMPLES = 60_000_000  # A case is held in memory.


class Measured(NamedTuple):
    case: Case
    row: Row


class Trouble(NamedTuple):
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
) -> Iterator[Measured | Trouble]:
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
            yield Trouble(path, str(error), failed=True)
            continue
        for warning in clean.warnings:
            yield Trouble(path, warning, failed=False)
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


def degrade(clean: Samples, rate: int, task: str, input_db: float) -> tuple[Samples, Any]:
    """The damaged signal, and the truth about its damage."""
    spoiled = KINDS[task].spoilings[0].prepare(clean, rate, input_db, SEED, UNWATCHED)
    return spoiled.apply(clean), spoiled.damage


def _run_file(
    study: Study, path: Path, clean: Clean, table: Table, monitor: Monitor
) -> Iterator[Measured]:
    @cache
    def of_input(name: str, input_db: float) -> float | str:
        damaged, _ = degrade(clean.audio, clean.rate, study.task, input_db)
        return quality.measure(name, clean.audio, damaged, clean.rate, study.content)

    # A row stands for as long as the samples, the case and the usable metrics are the same.
    metrics = sorted((name, quality.unavailable(name, study.content)) for name in study.metrics)
    samples = hashlib.sha256(clean.audio.tobytes()).hexdigest()
    cases = study.cases(path)
    for index, case in enumerate(cases):
        described = _describe(case, clean)
        identity: tuple[object, ...] = (__version__, samples, metrics, sorted(described.items()))
        if "patterns" in case.settings.altered:
            identity += (case.settings.pattern_set,)
            described["patterns"] = " + ".join(one.name for one in case.settings.pattern_set)
        key = "k" + hashlib.sha256(ascii(identity).encode()).hexdigest()[:16]
        if key not in table.rows:
            part = monitor.part(index / len(cases), (index + 1) / len(cases))
            restored, figures = _restore(case, clean, part)
            for name in study.metrics:
                figures[f"{name}_input"] = of_input(name, case.input_db)
                monitor.check()
                figures[name] = quality.measure(
                    name, clean.audio, restored, clean.rate, study.content
                )
            table.add({**described, **figures, "version": VERSION, "key": key})
        yield Measured(case, table.rows[key])
        monitor.report((index + 1) / len(cases))


def _describe(case: Case, clean: Clean) -> Row:
    settings = case.settings
    iterative = settings.uses("model")
    return {
        "file": case.path.name,
        "path": str(case.path.absolute()),
        "task": settings.task,
        "method": settings.method,
        "input_db": float(case.input_db),
        "model": settings.model if iterative else "",
        "redundancy": settings.redundancy if iterative else "",
        "schedule": _schedule(settings),
        "content": settings.content,
        "duration": len(clean.audio) / clean.rate,
        "rate": clean.rate,
        "channels": clean.audio.shape[1],
    }


def _schedule(settings: Settings) -> str:
    if settings.uses("exact"):
        return "exact" if settings.exact else "default"
    return settings.quality if settings.uses("quality") else ""


def _restore(case: Case, clean: Clean, monitor: Monitor) -> tuple[Samples, Row]:
    damaged, damage = degrade(clean.audio, clean.rate, case.settings.task, case.input_db)
    chunks: list[Samples] = []
    started = time.perf_counter()
    work = mend(damaged, clean.rate, case.settings, damage, chunks.append, monitor=monitor)
    seconds = time.perf_counter() - started
    restored = np.vstack(chunks)
    return restored, {
        "gain_db": round(sdr(clean.audio, restored) - sdr(clean.audio, damaged), 3),
        "seconds": round(seconds, 4),
        "iterations": work.iterations or "n/a: not iterative",
    }

"""`spare declip` and `spare denoise`."""

import argparse
import json
import os
from pathlib import Path

from spare_engine.cli.arguments import settings_from
from spare_engine.cli.console import FILE_FAILED, INTERRUPTED, complain, progress_bar
from spare_engine.errors import FileError, InputError, SpareError
from spare_engine.files.disk_audio import DiskAudio
from spare_engine.files.reading import Reader
from spare_engine.files.writing import SUBTYPES, Export, check_target, choose_subtype, export
from spare_engine.restore import Report, restore
from spare_engine.settings import Settings
from spare_engine.wording import describe_clipping, describe_gain, describe_noise


def run(parsed: argparse.Namespace) -> int:
    settings = settings_from(parsed)
    targets = _targets(parsed.inputs, parsed.output, parsed.subtype)
    status = 0
    for source, target in zip(parsed.inputs, targets, strict=True):
        try:
            _restore_file(source, target, settings, parsed)
        except SpareError as error:
            complain(f"{source}: {error}")
            status = FILE_FAILED
        except KeyboardInterrupt:
            complain(f"{source}: Interrupted.")
            return INTERRUPTED
    return status


def _targets(inputs: list[Path], output: str, subtype: str | None) -> list[Path]:
    """Where each input goes. In a folder, inputs of one name get a number each."""
    place = Path(output)
    is_folder = os.path.isdir(output) or output.endswith(("/", os.sep))
    if len(inputs) == 1 and not is_folder:
        choose_subtype(place, subtype)
        return [place]
    if not is_folder and place.suffix.lower() in (
        *SUBTYPES,
        ".mp3",
        ".ogg",
        ".aiff",
        ".aif",
        ".m4a",
    ):
        raise InputError(f"Several inputs cannot all go to {place}. Give -o a folder.")
    try:
        place.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FileError(f"{place} cannot be made: {error.strerror}. Choose another.") from error
    names: dict[str, Path] = {}
    for source in inputs:
        suffix = ".flac" if source.suffix.lower() == ".flac" and subtype != "FLOAT" else ".wav"
        name, number = source.stem + suffix, 1
        while name.casefold() in names:
            number += 1
            name = f"{source.stem}-{number}{suffix}"
        names[name.casefold()] = place / name
    return list(names.values())


def _restore_file(
    source: Path, target: Path, settings: Settings, parsed: argparse.Namespace
) -> None:
    with Reader(source) as reader:
        format = reader.format
        check_target(target, format.channels, parsed.inputs)
        if target.exists() and not parsed.overwrite:
            raise FileError(f"{target} exists. Choose another name, or add --overwrite.")
        with (
            progress_bar(source.name) as monitor,
            DiskAudio(format.channels, format.dtype) as recorded,
            DiskAudio(format.channels, format.dtype) as restored,
        ):
            for chunk in reader.chunks(monitor.part(0, 0.01)):
                recorded.append(chunk)
            report = restore(
                recorded,
                format.rate,
                settings,
                restored.append,
                monitor=monitor.part(0.01, 0.99),
                threads=parsed.threads,
            )
            subtype = choose_subtype(target, parsed.subtype, format.subtype)
            written = export(restored, format.rate, target, subtype, monitor=monitor.part(0.99, 1))
    for warning in reader.warnings:
        complain(f"{source}: {warning}")
    if parsed.json:
        print(json.dumps(_record(source, settings, report, written, reader.warnings)), flush=True)
    else:
        print(_summary(source, report, written), flush=True)


def _summary(source: Path, report: Report, written: Export) -> str:
    if report.clipping is not None:
        found = describe_clipping(report.clipping)
        found += "" if report.clipping.clipped else " (--levels sets it by hand)"
    else:
        found = describe_noise(report.sigma or ())
    done = f"Wrote {written.path} in {report.seconds:.1f} s."
    return f"{source}: {found}. {done} {describe_gain(written)}".rstrip()


def _record(
    source: Path, settings: Settings, report: Report, written: Export, warnings: list[str]
) -> dict[str, object]:
    return {
        "input": str(source),
        "output": str(written.path),
        "task": settings.task,
        "method": settings.method,
        "levels": report.clipping.levels if report.clipping else None,
        "clipped": report.clipping.clipped if report.clipping else None,
        "sigma": report.sigma,
        "subtype": written.subtype,
        "output_gain_db": written.gain_db,
        "seconds": report.seconds,
        "warnings": warnings,
    }

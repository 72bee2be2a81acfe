"""From a preset and the flags beside it to `Settings`."""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np

from spare_engine.audio import Samples
from spare_engine.diagnosis.noise import sigma_of_sample
from spare_engine.errors import FileError, InputError, SpareError
from spare_engine.files.pattern_file import read_patterns
from spare_engine.files.preset_file import read_preset
from spare_engine.files.reading import Reader
from spare_engine.settings import OPTIONS, Settings

_NOISE_SECONDS = 60  # More would only cost memory.


def settings_from(parsed: argparse.Namespace) -> Settings:
    """A flag that was not given is absent from `parsed`, so it leaves the preset's value alone."""
    given = {name: value for name, value in vars(parsed).items() if name in OPTIONS}
    if parsed.pattern_file:
        if "patterns" in given:
            raise InputError("Both --patterns and --pattern-file are given. Give one of them.")
        entries = read_patterns(parsed.pattern_file)
        given["patterns"] = [entry.pattern() for entry in entries if entry.used]
    if parsed.noise_sample:
        if "sigma" in given:
            raise InputError("Both --sigma and --noise are given. Give one of them.")
        sample, _ = _noise_sample(parsed.noise_sample)
        given["sigma"] = sigma_of_sample(sample)
    if parsed.preset is None:
        return Settings(**given)
    preset = read_preset(parsed.preset, parsed.task).settings
    if preset.task != parsed.task:
        raise InputError(
            f"The preset {parsed.preset.stem} is made to {preset.task}. "
            f"Run `spare {preset.task}` with it, or choose one that is made to {parsed.task}."
        )
    return replace(preset, **given)


def files_read(parsed: argparse.Namespace) -> list[Path]:
    """The files that flags name, which are inputs as much as the recordings are."""
    return list(
        filter(None, (parsed.preset, parsed.pattern_file, parsed.noise_sample, parsed.onto))
    )


def _noise_sample(path: Path) -> tuple[Samples, int]:
    """The start of the file, and its rate."""
    parts = []
    try:
        with Reader(path) as reader:
            rate = reader.format.rate
            for chunk in reader.chunks():
                parts.append(chunk)
                if sum(map(len, parts)) >= _NOISE_SECONDS * rate:
                    break
    except SpareError as error:
        raise FileError(f"{path}: {error}") from error
    sample = np.concatenate(parts)[: _NOISE_SECONDS * rate]
    if not np.ptp(sample, axis=0).any():
        raise FileError(f"{path}: It is silent. Give a second or more of the noise alone.")
    return sample, rate

"""From a preset and the flags beside it to `Settings`."""

import argparse
from dataclasses import replace
from pathlib import Path

from spare_engine.diagnosis.noise import learn_noise
from spare_engine.errors import InputError, SpareError
from spare_engine.files.disk_audio import DiskAudio
from spare_engine.files.pattern_file import read_patterns
from spare_engine.files.preset_file import read_preset
from spare_engine.files.reading import Reader
from spare_engine.noise_profile import NoiseProfile
from spare_engine.settings import OPTIONS, Settings


def settings_from(parsed: argparse.Namespace) -> Settings:
    """A flag that was not given is absent from `parsed`, so it leaves the preset's value alone."""
    given = {name: value for name, value in vars(parsed).items() if name in OPTIONS}
    if parsed.pattern_file:
        if "patterns" in given:
            raise InputError("Both --patterns and --pattern-file are given. Give one of them.")
        entries = read_patterns(parsed.pattern_file)
        given["patterns"] = [entry.pattern() for entry in entries if entry.used]
    if given.get("noise"):
        given["noise"] = read_noise(given["noise"])
    if parsed.preset is None:
        return Settings(**given)
    preset = read_preset(parsed.preset, parsed.task).settings
    if preset.task != parsed.task:
        raise InputError(
            f"The preset {parsed.preset.stem} is made to {preset.task}. "
            f"Run `spare {preset.task}` with it, or choose one that is made to {parsed.task}."
        )
    if given.keys() & {"sigma", "noise"}:  # Either stands in for whichever the preset has.
        given = {"sigma": None, "noise": None, **given}
    return replace(preset, **given)


def idle_flags(parsed: argparse.Namespace, settings: Settings) -> list[str]:
    """Those given that the method has no use for. `--content` is true whether it acts or not."""
    given = [name for name in OPTIONS if name in parsed and name != "content"]
    flags = [f"--{name.replace('_', '-')}" for name in given if not settings.uses(name)]
    return flags + ["--pattern-file"] * bool(parsed.pattern_file and not settings.uses("patterns"))


def read_noise(path: Path) -> NoiseProfile:
    try:
        with Reader(path) as reader, DiskAudio(reader.format.channels) as audio:
            for chunk in reader.chunks():
                audio.append(chunk)
            profile = learn_noise(audio, reader.format.rate)
    except SpareError as error:
        raise InputError(f"{path}: {error}") from error
    if not profile.power.any():
        raise InputError(f"{path}: It is silent. Give a second or more of the noise alone.")
    return profile


def files_read(parsed: argparse.Namespace) -> list[Path]:
    """The files that flags name, which are inputs as much as the recordings are."""
    names = ("preset", "pattern_file", "noise", "onto")
    return [path for name in names if (path := getattr(parsed, name, None))]

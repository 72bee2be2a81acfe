"""The work that makes takes. All of it runs in jobs."""

import time
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from spare_engine.audio import Samples
from spare_engine.diagnosis.clipping import find_clipping
from spare_engine.diagnosis.level import from_db, to_db
from spare_engine.diagnosis.noise import estimate_noise
from spare_engine.errors import InputError
from spare_engine.files.decoders import Format
from spare_engine.files.disk_audio import DiskAudio
from spare_engine.files.reading import Reader
from spare_engine.methods.restorer import Damage
from spare_engine.monitor import Monitor
from spare_engine.noise_profile import NoiseProfile
from spare_engine.overloads import Clipping
from spare_engine.restore import given_noise, repair
from spare_engine.settings import Levels, Settings, per_channel
from spare_engine.splice import Spliced
from spare_engine.study.degrade import add_noise, level_for_sdr, sigma_for_snr
from spare_gui.document.choices import Choices
from spare_gui.document.clipped_runs import clipped_buckets
from spare_gui.document.summary import Summary
from spare_gui.document.take import Take


class Draft:
    """A take whose audio is still arriving. It can be drawn already."""

    def __init__(self, name: str, format: Format, path: Path | None = None) -> None:
        self._audio = DiskAudio(format.channels, format.dtype)
        summary = Summary(format.channels, format.dtype)
        whole = Clipping.at([Levels(None, None)] * format.channels)
        silence = NoiseProfile.white(format.rate, (0.0,) * format.channels)
        self.take = Take(name, self._audio, summary, format, whole, silence, path)

    def append(self, chunk: Samples) -> None:
        self._audio.append(chunk)
        self.take.summary.append(chunk)

    def fill(self, chunks: Iterable[Samples]) -> Take:
        for chunk in chunks:
            self.append(chunk)
        return self.take


@dataclass(frozen=True)
class Degradation:
    """Damage to do. `kind` is "sdr" or "level" for clipping, or "snr" for noise."""

    kind: str
    decibels: float
    seed: int = 0


def read_take(reader: Reader, draft: Draft, monitor: Monitor) -> Take:
    with reader:
        take = draft.fill(reader.chunks(monitor.part(0, 0.7)))
    return diagnosed(take, monitor.part(0.7, 1))


def read_original(path: Path, damaged: Take, monitor: Monitor) -> Take:
    """The clean version of `damaged`, which must line up with it."""
    reader = Reader(path)
    found, wanted = reader.format, damaged.format
    with reader:
        if damaged.path and damaged.path.exists() and path.samefile(damaged.path):
            raise InputError("This is the open recording itself. Choose its undamaged version.")
        _must_match("a sample rate of {} Hz", found.rate, wanted.rate)
        _must_match("{} channel(s)", found.channels, wanted.channels)
        take = read_take(reader, Draft("Original", found, path), monitor)
    _must_match("a length of {:,} samples", take.length, damaged.length)
    return take


def degrade_take(source: Take, damage: Degradation, monitor: Monitor) -> Take:
    if not source.summary.peak:
        raise InputError("This take is silent, so it cannot be degraded. Open another recording.")
    writing, diagnosing = monitor.part(0.4, 0.8), monitor.part(0.8, 1)
    if damage.kind == "snr":
        sigma = sigma_for_snr(source.audio, damage.decibels, monitor.part(0, 0.4))
        generator = np.random.default_rng(damage.seed)
        noisy = (add_noise(chunk, sigma, generator) for chunk in writing.chunks(source.audio))
        take = diagnosed(Draft("Noisy", source.format).fill(noisy), diagnosing)
        note = f"White noise at {damage.decibels:g} dB SNR, seed {damage.seed}"
        noise = NoiseProfile.white(source.format.rate, (sigma,) * source.format.channels)
        return replace(take, source=source, note=note, noise=noise)

    level = from_db(damage.decibels)
    if damage.kind == "sdr":
        level = level_for_sdr(source.audio, damage.decibels, monitor.part(0, 0.4))
    if level >= source.summary.peak:
        peak = to_db(source.summary.peak)
        raise InputError(
            f"Nothing would be clipped. Choose a level under the peak, {peak:z.1f} dBFS."
        )
    clipped = (chunk.clip(-level, level) for chunk in writing.chunks(source.audio))
    take = diagnosed(Draft("Clipped", source.format).fill(clipped), diagnosing, level)
    return replace(take, source=source, note=f"Clipped at {to_db(level):z.1f} dBFS")


def preview_take(source: Take, settings: Settings, span: range | None, monitor: Monitor) -> Take:
    """Restore `span`, or everything. What was found in the source stands for the result too."""
    started = time.perf_counter()
    base = source.clipped_source if settings.task == "declip" else source
    damage = damage_of(base, settings)
    draft = Draft(f"{settings.method.capitalize()} {settings.task}", source.format)
    rate = source.format.rate
    work = repair(base.audio, rate, settings, damage, draft.append, span=span, monitor=monitor)
    take = draft.take
    if settings.method == "social":
        names = [pattern.name for pattern in settings.pattern_set]
        take = replace(take, choices=Choices(names, work.choices, span or range(source.length)))
    if span is not None:
        audio = Spliced(source.audio, take.audio, span.start, rate)
        take = replace(take, audio=audio, summary=source.summary.patched(audio, span))
    return replace(
        take,
        clipping=damage if isinstance(damage, Clipping) else base.clipping,
        noise=source.noise,
        source=source,
        settings=settings,
        span=span,
        seconds=time.perf_counter() - started,
    )


def restore_take(source: Take, settings: Settings, span: range | None, monitor: Monitor) -> Take:
    """Restore `span`, or everything, and look at the result afresh."""
    take = preview_take(source, settings, span, monitor.part(0, 0.98))
    if settings.task == "denoise":
        return diagnosed(take, monitor.part(0.98, 1))
    return replace(take, noise=estimate_noise(take.audio, take.format.rate, monitor.part(0.98, 1)))


def damage_of(take: Take, settings: Settings) -> Damage:
    """What the settings give, or else what was found in the take."""
    if settings.task == "denoise":
        return noise_of(take, settings)
    clipping = clipping_at(take, settings.levels)
    if not clipped_buckets(take, clipping).any():
        raise InputError(
            "No sample reaches these clip levels. Drag them further in, or press Automatic."
            if settings.levels
            else "No clipping found, so there is nothing to declip. If you can hear some, drag the "
            "handles in the histogram a little inside the peaks."
        )
    return clipping


def noise_of(take: Take, settings: Settings) -> NoiseProfile:
    return given_noise(settings, take.format.rate, take.format.channels) or take.noise


def clipping_at(take: Take, levels: tuple[Levels, ...] | None) -> Clipping:
    """The take's clipping at these `levels`, or as it was found. Nothing is counted anew."""
    if levels is None:
        return take.clipping
    return take.clipping.with_levels(per_channel("levels", levels, take.format.channels))


def diagnosed(take: Take, monitor: Monitor, level: float | None = None) -> Take:
    given = [Levels(-level, level)] * take.format.channels if level else None
    return replace(
        take,
        clipping=find_clipping(take.audio, given, monitor.part(0, 0.9)),
        noise=estimate_noise(take.audio, take.format.rate, monitor.part(0.9, 1)),
    )


def _must_match(quantity: str, found: int, wanted: int) -> None:
    if found != wanted:
        raise InputError(
            f"It has {quantity.format(found)}, but the open recording has "
            f"{quantity.format(wanted)}. The original must match it sample for sample."
        )

"""Formats and exports in words, shared by the command line and the window."""

from collections.abc import Sequence
from pathlib import Path

from spare_engine.files.decoders.decoder import FormatChange
from spare_engine.files.format import Format
from spare_engine.files.writer import Export

_MOST_LISTED = 5


def describe_format(format: Format) -> str:
    return f"{format.rate / 1000:g} kHz · {format.encoding} · {_layout(format.channels)}"


def describe_gaps(format: Format) -> str:
    rate, gaps = format.rate, format.gaps
    places = _listed([f"{gap.start / rate:.2f} to {gap.stop / rate:.2f} s" for gap in gaps])
    return (
        f"Its sound is damaged or missing from {places}. Silence stands in, so the rest keeps its "
        "place in time. Declick bridges a short gap, and softens the edges of a long one."
    )


def describe_conversions(changes: Sequence[FormatChange], format: Format) -> str:
    parts = [
        f"{rate / 1000:g} kHz {_layout(channels)} from {frame / format.rate:.2f} s"
        for frame, rate, channels in changes
    ]
    return (
        f"Its format changes on the way: it has {_listed(parts)}. "
        f"All was converted to {format.rate / 1000:g} kHz {_layout(format.channels)}."
    )


def _layout(channels: int) -> str:
    return {1: "mono", 2: "stereo"}.get(channels, f"{channels} channels")


def _listed(items: Sequence[str]) -> str:
    more = len(items) - _MOST_LISTED
    return ", ".join(items[:_MOST_LISTED]) + f" and in {more:,} more place{'s' * (more > 1)}" * (
        more > 0
    )


def describe_new_name(wanted: Path, written: Path) -> str:
    """Why a file is not where it was wanted, or nothing if it is."""
    if wanted == written:
        return ""
    return f"Another file took the name {wanted.name} meanwhile, so this one is {written.name}."


def describe_cancelling(share: float) -> str:
    return (
        f"In mono the channels cancel each other for {100 * share:.0f} % of the time. "
        "Align them first, or choose one."
    )


def describe_target(export: Export, name: str) -> str:
    """What was written, by the `name` of its file or its folder."""
    count = len(export.tracks)
    return f"{count:,} track{'s' * (count > 1)} to {name}" if count else name


def describe_export(export: Export) -> str:
    """What was renamed, turned down or not kept, or nothing if the file has it all."""
    sentences = [describe_new_name(export.taken, export.path)] if export.taken else []
    if export.cancelled:
        sentences.append(describe_cancelling(export.cancelled))
    if export.aimed is not None and export.lufs is None:
        sentences.append("It is too short or too quiet to have a loudness, so none was set.")
    if export.aimed is not None and export.lufs is not None:
        short = export.lufs < export.aimed - 0.15
        why = f", as its peaks do not allow {export.aimed:g}" * short
        sentences.append(f"A gain of {export.gain_db:+z.1f} dB gave {export.lufs:.1f} LUFS{why}.")
    elif export.gain_db:
        sentences.append(
            f"It was turned down by {-export.gain_db:.2f} dB, so that its peaks do not clip again; "
            "a float WAV keeps the level."
        )
    if export.limited_db:
        sentences.append(f"The limiter took up to {export.limited_db:.1f} dB off its peaks.")
    if export.extras:
        sentences.append(f"Also written: {', '.join(path.name for path in export.extras)}.")
    if export.lost:
        sentences.append(f"Not kept: {', '.join(export.lost)}.")
    return " ".join(sentences)

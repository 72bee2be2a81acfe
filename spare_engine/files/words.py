"""Formats and exports in words, shared by the command line and the window."""

from spare_engine.files.decoders import Format
from spare_engine.files.writing import Export


def describe_format(format: Format) -> str:
    layout = {1: "mono", 2: "stereo"}.get(format.channels, f"{format.channels} channels")
    return f"{format.rate / 1000:g} kHz · {format.encoding} · {layout}"


def describe_export(export: Export) -> str:
    """What was turned down or not kept, or nothing if the file has it all."""
    sentences = []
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
    if export.lost:
        sentences.append(f"Not kept: {', '.join(export.lost)}.")
    return " ".join(sentences)

"""Formats and exports in words, shared by the command line and the window."""

from spare_engine.files.decoders import Format
from spare_engine.files.writing import Export


def describe_format(format: Format) -> str:
    layout = {1: "mono", 2: "stereo"}.get(format.channels, f"{format.channels} channels")
    return f"{format.rate / 1000:g} kHz · {format.encoding} · {layout}"


def describe_export(export: Export) -> str:
    """What was turned down or not kept, or nothing if the file has it all."""
    sentences = []
    if export.gain_db:
        sentences.append(
            f"It was turned down by {-export.gain_db:.2f} dB, so that its peaks do not clip again; "
            "a float WAV keeps the level."
        )
    if export.lost:
        sentences.append(f"Not kept: {', '.join(export.lost)}.")
    return " ".join(sentences)

"""Findings in words, shared by the command line and the window."""

from collections.abc import Sequence

from spare_engine.diagnosis.level import to_db
from spare_engine.files.decoders import Format
from spare_engine.files.writing import Export
from spare_engine.overloads import Clipping

_HEAVY = 0.5
_DITHER_RIPPLE = 0.002


def describe_format(format: Format) -> str:
    layout = {1: "mono", 2: "stereo"}.get(format.channels, f"{format.channels} channels")
    return f"{format.rate / 1000:g} kHz · {format.encoding} · {layout}"


def describe_clipping(clipping: Clipping) -> str:
    if not clipping.clipped:
        return "No clipping found"
    percent = 100 * clipping.share
    amount = f"{percent:.1f} %" if percent >= 0.1 else f"{clipping.clipped:,} samples"
    levels = [side for pair in clipping.levels for side in pair if side is not None]
    severity = "Heavily clipped" if clipping.share > _HEAVY else "Clipped"
    channels = clipping.channels
    ceilings = [ceiling for channel in channels for ceiling in channel.ceilings]
    kinds = {
        "blurred": any(channel.ripple > _DITHER_RIPPLE for channel in channels),
        "wrapped round": any(channel.wraps for channel in channels),
    }
    kind = "".join(f", {name}" for name, found in kinds.items() if found)
    levels = [ceiling.level for ceiling in ceilings] or levels
    return f"{severity}: {amount} at {decibel_range(levels)}{kind}"


def describe_noise(sigma: Sequence[float]) -> str:
    levels = [level for level in sigma if level > 0]
    return f"Noise floor: {decibel_range(levels)}" if levels else "No noise found"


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


def decibel_range(amplitudes: Sequence[float], decimals: int = 1) -> str:
    decibels = [to_db(amplitude) for amplitude in amplitudes]
    ends = dict.fromkeys(f"{end:z.{decimals}f}" for end in (min(decibels), max(decibels)))
    return f"{' to '.join(ends)} dBFS"

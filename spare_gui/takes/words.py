"""A take in words."""

from spare_engine.diagnosis.level import to_db
from spare_engine.settings import Settings
from spare_engine.wording import decibel_range
from spare_gui.document.document import Document
from spare_gui.document.take import Take
from spare_gui.text import clock
from spare_gui.workspace import Workspace


def figures(workspace: Workspace, take: Take) -> str:
    """One short line. It has decibels only where an original exists to measure them against."""
    if take is workspace.document.original:
        return "clean reference"
    if take.settings:
        gain = workspace.scores.gain(take)
        took = (
            f"took {take.seconds:.1f} s" if take.seconds < 100 else f"took {clock(take.seconds, 0)}"
        )
        return took if gain is None else f"{gain:+.1f} dB · {took}"
    sdr = workspace.scores.sdr(take)
    if sdr is not None:
        return f"SDR {sdr:.1f} dB"
    return take.note or (take.path.name if take.path else "")


def record(document: Document, take: Take) -> str:
    """How the take came about, in a few lines."""
    lines = [f"From {document.name(take.source)}"] if take.source else []
    if take.path:
        lines.append(take.path.name)
    if take.note:
        lines.append(take.note)
    if take.settings:
        lines.append(_settings(take.settings))
    if take.span:
        start, stop = (clock(end / take.format.rate) for end in (take.span.start, take.span.stop))
        lines.append(f"Only {start} to {stop}")
    if take.summary.peak and not document.loading:
        lines.append(f"Peak {to_db(take.summary.peak):+z.1f} dBFS")
    return "\n".join(lines)


def _settings(settings: Settings) -> str:
    parts = [f"{settings.method.capitalize()} {settings.task}"]
    if settings.uses("model"):
        parts += [settings.model, f"redundancy {settings.redundancy}"]
    parts.append(settings.content if settings.uses("content") else settings.quality)
    if settings.levels:
        lows, highs = zip(*settings.levels, strict=True)
        for name, side in (("upper", highs), ("lower", lows)):
            if known := [level for level in side if level is not None]:
                parts.append(f"{name} level {decibel_range(known, 2)}")
    if settings.sigma:
        parts.append(f"noise {to_db(settings.sigma[0]):.1f} dBFS")
    if settings.noise:
        parts.append(f"learnt noise at {to_db(max(settings.noise.sigma)):.1f} dBFS")
    if settings.reduction is not None:
        parts.append(f"reduction {settings.reduction:g} dB")
    if settings.frame_ms:
        parts.append(f"frames of {settings.frame_ms:g} ms")
    if settings.patterns != Settings().patterns:
        parts.append(" + ".join(pattern.name for pattern in settings.pattern_set))
    if not settings.wiener:
        parts.append("not smoothed")
    if settings.exact:
        parts.append("paper's schedule")
    return ", ".join(parts)

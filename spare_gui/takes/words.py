"""A take in words."""

from spare_engine.level import to_db
from spare_engine.steps.step import Step
from spare_gui.document.document import Document
from spare_gui.document.repairing import title_of
from spare_gui.document.take import Take
from spare_gui.text import clock
from spare_gui.workspace import Workspace

# The scale of ITU-R BS.1116, from 0 down to −4.
_IMPAIRMENTS = (
    "imperceptible",
    "perceptible, but not annoying",
    "slightly annoying",
    "annoying",
    "very annoying",
)


def figures(workspace: Workspace, take: Take) -> str:
    """One short line. It has decibels only where an original exists to measure them against."""
    if take is workspace.document.original:
        return "clean reference" + ", aligned" * bool(take.note)
    if take.steps:
        gain = workspace.scores.gain(take)
        took = (
            f"took {take.seconds:.1f} s" if take.seconds < 100 else f"took {clock(take.seconds, 0)}"
        )
        return took if gain is None else f"{gain:+.1f} dB · {took}"
    sdr = workspace.scores.sdr(take)
    if sdr is not None:
        return f"SDR {sdr:.1f} dB"
    return take.note or (take.path.name if take.path else "")


def grade(workspace: Workspace, take: Take) -> str:
    value = workspace.scores.peaq(take)
    return "" if value is None else f"PEAQ {value:z.2f}"


def grade_words(workspace: Workspace, take: Take) -> str:
    """The grade in the words of its scale."""
    value = workspace.scores.peaq(take)
    return "" if value is None else f"PEAQ predicts: {_IMPAIRMENTS[round(-value)]}"


def record(document: Document, take: Take) -> str:
    """How the take came about, in a few lines."""
    lines = [f"From {document.name(take.source)}"] if take.source else []
    if take.path:
        lines.append(take.path.name)
    if take.note:
        lines.append(take.note[0].upper() + take.note[1:])
    lines += [*map(step_words, take.steps), *take.problems]
    if take.channel is not None:
        lines.append(f"Only channel {take.format.speakers[take.channel]}")
    if take.span and len(take.span) < take.length:
        start, stop = (clock(end / take.format.rate) for end in (take.span.start, take.span.stop))
        lines.append(f"Only {start} to {stop}")
    if take.peak_cache.peak and not document.loading:
        lines.append(f"Peak {to_db(take.peak_cache.peak):+z.1f} dBFS")
    return "\n".join(lines)


def step_words(step: Step) -> str:
    """Each choice that acts, and each other option that is not at its default."""
    parts = [
        option.words(step.values[name])
        for name, option in step.declared().items()
        if name != "method" and (name in step.altered or (option.choices and step.uses(name)))
    ]
    return ", ".join(filter(None, [title_of(step), *parts]))

"""A take in words."""

from spare_engine.edits.edit import Edit
from spare_engine.edits.take import Take
from spare_engine.level import to_db
from spare_engine.region import clock
from spare_engine.steps.step import Step
from spare_gui.document.document import Document
from spare_gui.text import edit_span
from spare_gui.workspace import Workspace

_MOST_PROBLEMS = 2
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
    if take.source:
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
    before = take.source or take.origin
    lines = [f"From {document.name(before)}"] if before else []
    if take.path:
        lines.append(take.path.name)
    if take.note:
        lines.append(take.note[0].upper() + take.note[1:])
    if len(take.steps) == 1:
        lines.append(_settings(take.steps[0]))
    lines += take.problems[:_MOST_PROBLEMS]
    if take.audio.peak and not document.loading:
        lines.append(f"Peak {to_db(take.audio.peak):+z.1f} dBFS")
    return "\n".join(lines)


def edit_place(take: Take, edit: Edit) -> str:
    """Where it starts, and its channels, in very few letters."""
    (span, channels), format = edit.region.inside(take.audio.shape), take.format
    parts = [clock(span.start / format.rate, 1)] * (len(span) < take.length)
    if len(channels) < format.channels:
        parts.append(format.speakers[channels[0]] + "…" * (len(channels) > 1))
    return " ".join(parts) or "all"


def edit_outcome(take: Take, edit: Edit) -> str:
    """What it did."""
    layer, step = take.layers.get(edit.key), edit.step
    if not (layer and layer.edit.sounds_like(edit)):
        return "Rendering…" if edit.on else step.words
    if step.by_hand:
        milliseconds = 1000 * len(edit.region.inside(take.audio.shape).span) / take.format.rate
        words = f"{milliseconds:.3g} ms, by hand" if milliseconds < 1000 else layer.words
    else:
        words = layer.words or step.words
    return words if layer.outputs or not layer.words else "Changed nothing"


def edit_record(take: Take, edit: Edit) -> str:
    layer = take.layers.get(edit.key)
    lines = (edit.name, _settings(edit.step), edit_span(take, edit))
    return "\n".join(filter(None, (*lines, *((layer.words, layer.problem) if layer else ()))))


def _settings(step: Step) -> str:
    return ", ".join(filter(None, (step.title, step.words)))

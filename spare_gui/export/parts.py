"""What of a take can be exported."""

from dataclasses import replace
from typing import NamedTuple

from spare_engine.audio import Audio, Cropped
from spare_engine.edits.take import Take
from spare_engine.files.containers.markers import cut, remarked
from spare_engine.files.format import Format
from spare_engine.region import clock
from spare_gui.document.document import Document

WHOLE = "The whole take"


class Part(NamedTuple):
    """`label` is added to the file's name, and `format` has the metadata to write."""

    label: str
    audio: Audio
    format: Format


def parts_of(document: Document, take: Take, selection: range | None) -> dict[str, Part]:
    """By their words."""
    format = replace(take.format, metadata=remarked(take.format.metadata, document.markers))
    parts = {WHOLE: Part("", take.audio, format)}
    edit = document.removed_by
    removed, by = take.removed(edit), f"“{edit.title}”" if edit else "was"
    if removed:
        parts[f"What {by} removed"] = Part("removed", removed, format)
    if selection:
        start, stop = (clock(end / format.rate) for end in (selection.start, selection.stop))
        format = replace(format, metadata=cut(format.metadata, selection))
        words = f"The selection, {start} to {stop}"
        parts[words] = Part("selection", Cropped(take.audio, selection), format)
        if removed:
            part = Part("selection-removed", Cropped(removed, selection), format)
            parts[f"What {by} removed from the selection"] = part
    return parts

"""The patterns that won, in a project."""

from typing import Any

import numpy as np

from spare_engine.edits.choices import Choices
from spare_engine.files.fields import Field
from spare_engine.files.pattern_file import MAX_PATTERNS
from spare_engine.project.parts import PartList, StoredParts


def choices_data(choices: Choices, parts: PartList) -> dict[str, Any]:
    return {
        "names": list(choices.names),
        "channels": [
            {"edges": parts.array(edges, "<i8"), "entropies": parts.array(entropies, "<f8")}
            for edges, entropies in choices.blocks
        ],
    }


def choices_from(field: Field, channels: int, frames: int, parts: StoredParts) -> Choices:
    names, blocks = [name.text() for name in field["names"].each(1, MAX_PATTERNS)], []
    for channel in field["channels"].exactly(channels):
        edges = parts.rows(channel["edges"], "<i8", 2)
        entropies = parts.rows(channel["entropies"], "<f8", len(names))
        inside = np.all((edges >= 0) & (edges <= frames)) and np.all(edges[:, 0] <= edges[:, 1])
        channel["edges"].require(inside, "must lie within the recording")
        matching = len(entropies) == len(edges) and np.isfinite(entropies).all()
        channel["entropies"].require(matching, "must be numbers for each block")
        blocks.append((edges, entropies))
    return Choices.of_blocks(names, blocks)

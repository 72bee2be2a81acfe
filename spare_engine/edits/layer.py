"""What one edit made of the blocks that it was given."""

import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any

import numpy as np

from spare_engine.audio import Samples
from spare_engine.edits.blocks import BLOCK_FRAMES, Block, BlockAudio, frames_of, indices_of
from spare_engine.edits.choices import Choices
from spare_engine.edits.edit import Edit
from spare_engine.edits.pieces import Pass
from spare_engine.edits.resolving import in_region
from spare_engine.monitor import Monitor
from spare_engine.region import Region, overlap, united
from spare_engine.steps.kind import Change
from spare_engine.steps.kinds import KINDS
from spare_engine.steps.step import MethodStep
from spare_engine.workers import Workers


@dataclass(frozen=True, eq=False)
class Layer:
    """The `edit` read the blocks `inputs`, and `outputs` are those that it changed, by their index.

    words    the damage in its region, with the `facts` about that
    problem  why it could not mend that
    choices  the patterns that a social method chose
    """

    edit: Edit
    inputs: Mapping[int, Block] = field(default_factory=dict)
    outputs: Mapping[int, Block] = field(default_factory=dict)
    words: str = ""
    facts: Mapping[str, Any] = field(default_factory=dict)
    problem: str = ""
    seconds: float = 0.0
    iterations: int = 0
    choices: Choices | None = None

    def fits(self, edit: Edit, blocks: Sequence[Block]) -> bool:
        """Whether rendering `edit` over these `blocks` would only make it again."""
        same = all(blocks[index] is block for index, block in self.inputs.items())
        return same and self.edit.sounds_like(edit)


def render_layer(
    audio: BlockAudio,
    rate: float,
    edit: Edit,
    monitor: Monitor,
    *,
    earlier: Layer | None = None,
    span: range | None = None,
    draft: bool = False,
) -> Layer:
    """Render a resolved `edit`, or only a `span` of it.

    Of an `earlier` layer of that edit, only the blocks whose input has changed are made again.
    """
    started = time.perf_counter()
    with Workers(monitor.threads, monitor) as workers:
        going = Pass(audio, rate, edit, workers)
        spans = _cut(going.spans, [span]) if span else going.spans
        pieces = going.pieces(spans, draft=draft)
        read = united(indices_of(going.context(piece)) for piece in pieces)
        inputs = {index: audio.blocks[index] for indices in read for index in indices}
        outputs = dict(earlier.outputs) if earlier else {}
        if earlier:
            stale = _stale(going, pieces, inputs, earlier.inputs)
            spans = _cut(spans, [frames_of(indices, audio.shape[0]) for indices in stale])
            for index in (index for indices in stale for index in indices):
                outputs.pop(index, None)
        peak = energy = 0.0
        for index, before, after in _blocks(audio, going.output(spans, monitor, draft=draft)):
            if size := float((difference := np.abs(after - before)).max()):
                peak = max(peak, size)
                with np.errstate(over="ignore"):
                    energy += float(np.square(difference, dtype=np.float64).sum())
                # A block that comes out as before is kept, so the change spreads no further.
                last = earlier.outputs.get(index) if earlier else None
                same = last is not None and np.array_equal(last.samples(), after)
                outputs[index] = last if last and same else audio.store.add(after)
    monitor.report(1)
    if earlier:
        return replace(earlier, edit=edit, inputs=inputs, outputs=outputs)
    step, choices, covered = edit.step, None, span or edit.region.inside(audio.shape).span
    if isinstance(step, MethodStep) and step.method == "social":
        choices = Choices([one.name for one in step.pattern_set], going.work.choices, covered)
    change = Change(peak, energy / max(audio.shape[0] * audio.shape[1], 1))
    words, facts = going.outcome(), {}
    if counted := None if span else going.counted():
        counted = in_region(edit, counted, audio)
        words, facts = KINDS[step.task].describe(counted), KINDS[step.task].facts(counted)
    return Layer(
        edit,
        inputs,
        outputs,
        words,
        facts,
        problem=_problem(edit, edit.region.inside(audio.shape), covered, audio, change),
        seconds=time.perf_counter() - started,
        iterations=going.work.iterations,
        choices=choices,
    )


def _stale(
    going: Pass, pieces: list[range], now: Mapping[int, Block], before: Mapping[int, Block]
) -> list[range]:
    """The blocks to which a piece adds whose context has changed."""
    changed = {index for index, block in now.items() if before.get(index) is not block}
    touched = (one for one in pieces if not changed.isdisjoint(indices_of(going.context(one))))
    return united(indices_of(going.writes(piece)) for piece in touched)


def _cut(spans: Sequence[range], others: Sequence[range]) -> list[range]:
    return [shared for span in spans for other in others if (shared := overlap(span, other))]


def _blocks(
    audio: BlockAudio, chunks: Iterable[tuple[int, Samples]]
) -> Iterator[tuple[int, Samples, Samples]]:
    """Each block that the `chunks` touch: its index, and its samples without and with them."""

    def parts() -> Iterator[tuple[int, int, Samples]]:
        for start, chunk in chunks:
            for index in indices_of(range(start, start + len(chunk))):
                first = index * BLOCK_FRAMES - start
                yield index, max(-first, 0), chunk[max(first, 0) : first + BLOCK_FRAMES]

    for index, own in groupby(parts(), lambda part: part[0]):
        before = audio.blocks[index].samples()
        after = np.array(before, order="C")
        for _, place, part in own:
            after[place : place + len(part)] = part
        yield index, before, after


def _problem(edit: Edit, region: Region, span: range, audio: BlockAudio, change: Change) -> str:
    if not (kind := KINDS.get(edit.step.task)):
        return ""
    if region._replace(span=span) == Region.whole(audio.shape):
        return kind.shortfall(edit.step, edit.damage, change)
    # A stretch need not hold its share of the damage, so any change will do.
    return "" if change.peak else f"{edit.step.task.capitalize()} changed nothing in this stretch."

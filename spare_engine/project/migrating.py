"""Older projects. The index of version 1 becomes one of version 2, whose takes become lists."""

from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np

from spare_engine.edits.blocks import BlockAudio, blocks_from, frames_of, indices_of
from spare_engine.edits.edit import Edit
from spare_engine.edits.layer import Layer
from spare_engine.edits.take import Take
from spare_engine.files.fields import Field
from spare_engine.monitor import Monitor
from spare_engine.project.blocks_data import StoredSamples
from spare_engine.project.choices_data import choices_from
from spare_engine.project.edits_data import MAX_NAME_LETTERS
from spare_engine.project.encoding import MAX_TAKES
from spare_engine.project.parts import ENCODINGS
from spare_engine.project.steps_data import step_from
from spare_engine.project.takes_data import Context, Finish, earlier_take, take_of
from spare_engine.region import EVERYWHERE
from spare_engine.steps.kinds import KINDS

_FIRST_TASKS = ("declip", "denoise")


def from_version_1(index: Field) -> None:
    """A take had one step, and the panel one task. Kinds that came later are found on loading."""
    for take in index["takes"].each():
        settings = take["settings"]
        take.value |= {
            "steps": [settings.value] if settings else [],
            "between": [],
            "problems": [],
            "found": {"declip": take["clipping"].value, "denoise": take["noise"].value},
        }
    panel = index["panel"]
    task = panel["task"].choice(_FIRST_TASKS)
    panel.value |= {
        "cards": {one: panel[one].value for one in _FIRST_TASKS},
        "ticks": {one: one == task for one in _FIRST_TASKS},
        "open": task,
    }


@dataclass(frozen=True)
class _OldTake:
    record: dict[str, Any]
    source: int | None
    layers: list[Layer]  # One for each step, as yet without blocks.
    samples: list[StoredSamples]  # After each step.


class Version2Takes:
    """A take was made from another by some steps. Its list is the other's, and then those.

    Each step's stored samples become its layer, so all sounds as it did until an edit is changed.
    """

    def __init__(self, index: Field, context: Context) -> None:
        self._context = context
        self._takes: list[_OldTake] = []
        for take in index["takes"].each(1, MAX_TAKES):
            self._takes.append(self._stored(take))

    def load(self, monitor: Monitor, finish: Finish) -> list[Take]:
        takes: list[Take] = []
        loader = self._context.loader
        for old in self._takes:
            source = None if old.source is None else takes[old.source]
            if source is None or not old.layers:
                store = loader.store(old.samples[0].encoding)
                audio = BlockAudio(store, loader.blocks(old.samples[0], monitor))
                takes.append(finish(Take(audio=audio, origin=source, **old.record)))
                continue
            layers, audio = [source.layers[edit.key] for edit in source.edits], source.audio
            for layer, samples in zip(old.layers, old.samples, strict=True):
                layers.append(self._laid_over(audio, layer, samples, monitor))
                audio = audio.replaced([layers[-1].outputs])
            takes.append(take_of(old.record["name"], source.recording, layers))
        return takes

    def _stored(self, field: Field) -> _OldTake:
        context, (frames, channels) = self._context, self._context.shape
        source = earlier_take(field["source"], len(self._takes))
        span = field["span"].span(frames) if field["span"] else None
        steps = [step_from(one, context.parts) for one in field["steps"].each(0, len(KINDS))]
        field.require(source is not None or not steps, "lacks its source")
        field.require(steps or not span, "has a span, but no steps")
        record, encoding = context.recording(field), field["encoding"].choice(ENCODINGS)
        formats = [record["format"]]
        formats += [self._takes[source].record["format"]] if steps and source is not None else []
        suits = all(np.dtype(encoding) == one.dtype for one in formats)
        field["encoding"].require(suits, "does not suit the format")
        numbers = (*field["between"].exactly(max(len(steps) - 1, 0)), field["samples"])
        samples = [context.loader.claim(one, encoding, span or range(frames)) for one in numbers]
        region = EVERYWHERE._replace(span=span) if span and len(span) < frames else EVERYWHERE
        if field["channel"]:
            region = region._replace(channels=(field["channel"].integer(0, channels - 1),))
        on_recording = source is not None and not self._takes[source].layers
        by_restore = on_recording and region.span == EVERYWHERE.span
        # Only of damage that is mended once did a take keep what it had been mended of.
        mended = {t: one for t, one in record["found"].items() if KINDS[t].repaired_once}
        layers = [
            Layer(
                Edit(
                    step,
                    region,
                    by_restore=by_restore and not step.by_hand,
                    damage=mended.get(step.task),
                    inherited=not on_recording or bool(span),
                )
            )
            for step in steps
        ]
        return _OldTake(record, source, self._with_outcome(layers, field), samples)

    def _with_outcome(self, layers: list[Layer], field: Field) -> list[Layer]:
        """The time, the problems and the patterns' choices were the take's."""
        (frames, channels), parts = self._context.shape, self._context.parts
        problems = [one.text(MAX_NAME_LETTERS) for one in field["problems"].each(0, len(layers))]
        seconds, choices = field["seconds"].number(0, 1e9), None
        if field["choices"]:
            choices = choices_from(field["choices"], channels, frames, parts)
        for number, layer in enumerate(layers):
            step, last = layer.edit.step, number + 1 == len(layers)
            own = [one for one in problems if last or one.lower().startswith(step.task)]
            problems = [one for one in problems if one not in own]
            social = step.values.get("method") == "social"
            layers[number] = replace(
                layer,
                problem=" ".join(own)[:MAX_NAME_LETTERS],
                seconds=seconds * last,
                choices=choices if social else None,
            )
            choices = None if social else choices
        return layers

    def _laid_over(
        self, audio: BlockAudio, layer: Layer, stored: StoredSamples, monitor: Monitor
    ) -> Layer:
        indices, span = indices_of(stored.span), stored.span
        around = frames_of(indices, audio.shape[0])
        chunks = chain(
            [audio[around.start : span.start]],
            self._context.loader.chunks(stored, monitor),
            [audio[span.stop : around.stop]],
        )
        inputs = {index: audio.blocks[index] for index in indices}
        outputs = {
            index: block
            for index, block in zip(indices, blocks_from(audio.store, chunks), strict=True)
            if block.samples().tobytes() != inputs[index].samples().tobytes()
        }
        return replace(layer, inputs=inputs, outputs=outputs)

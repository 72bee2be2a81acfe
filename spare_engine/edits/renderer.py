"""The one way from a source and a list of edits to audio."""

import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from spare_engine.edits.blocks import BlockAudio
from spare_engine.edits.edit import Edit, Edits, listed
from spare_engine.edits.layer import Layer, render_layer
from spare_engine.edits.report import Report
from spare_engine.edits.resolving import Resolver, in_region
from spare_engine.monitor import UNWATCHED, Monitor
from spare_engine.steps.finding import Verdict
from spare_engine.steps.kinds import KINDS, Findings
from spare_engine.steps.step import MethodStep
from spare_engine.workers import side_by_side

_SURVEY_SHARE = 0.03
_MEASURING_SHARE = 0.01  # Of each edit's.
_EFFECT_COST = 0.001

Layers = Mapping[object, Layer]  # By the key of the edit.


class Rendering(NamedTuple):
    """The `edits` are resolved, and lack those whose damage was not found."""

    audio: BlockAudio
    edits: Edits
    layers: Layers
    report: Report


def render(
    source: BlockAudio,
    rate: float,
    edits: Sequence[Edit],
    *,
    known: Findings | None = None,
    gaps: Sequence[range] = (),
    earlier: Layers | None = None,
    span: range | None = None,
    draft: bool = False,
    monitor: Monitor = UNWATCHED,
) -> Rendering:
    """Apply each edit that is on to the output of the one before.

    known    what `diagnose` finds in `source`, as far as the caller has it
    gaps     the frames of the source that could not be read, and are still silent
    earlier  the layers of another list over this source. What still fits is not made again.
    span     for a preview: render no other frames
    draft    for a first preview: by the quickest method, and with the source's findings

    A step `if_found` runs if its damage is sure before any new edit, and still is at its turn.
    """
    started = time.perf_counter()
    resolver = Resolver(source, rate, known or {}, gaps, partial=span is not None, draft=draft)
    renderer = _Renderer(source, rate, resolver, earlier or {}, span, draft)
    resolved = tuple(renderer.run(listed(edits), monitor))
    monitor.report(1)
    possible = tuple(dict.fromkeys(renderer.possible))
    report = Report(tuple(renderer.made), renderer.found, possible, time.perf_counter() - started)
    return Rendering(renderer.audio.replaced([]), resolved, renderer.layers, report)


class _Renderer:
    """`audio` is the output of the edits so far. `made` has the layers that were rendered anew."""

    def __init__(
        self,
        source: BlockAudio,
        rate: float,
        resolver: Resolver,
        earlier: Layers,
        span: range | None,
        draft: bool,
    ) -> None:
        self._blocks = list(source.blocks)
        self.audio = BlockAudio(source.store, self._blocks)
        self._rate, self._resolver, self._earlier = rate, resolver, earlier
        self._span, self._draft = span, draft
        self.layers: dict[object, Layer] = {}
        self.made: list[Layer] = []
        self.found: Findings = {}
        self.possible: list[str] = []

    def run(self, edits: Edits, monitor: Monitor) -> Iterator[Edit]:
        first = next((n for n, edit in enumerate(edits) if not self._reuse(edit)), len(edits))
        yield from edits[:first]
        share = _SURVEY_SHARE * any(edit.step.awaits_verdict for edit in edits[first:])
        rest = list(self._surveyed(edits[first:], monitor.part(0, share)))
        costs = list(map(self._cost, rest))
        total, count, number = sum(costs) or 1, sum(map(bool, costs)), 0
        monitor, done = monitor.part(share, 1), 0.0
        for edit, cost in zip(rest, costs, strict=True):
            part = monitor.part(done / total, (done + cost) / total)
            done, number = done + cost, number + bool(cost)
            if cost and count > 1:
                monitor.announce(
                    f"{edit.step.task.capitalize().replace('_', ' ')}, step {number} of {count}"
                )
            if self._reuse(edit):
                yield edit
            elif layer := self._render(edit, part):
                self._lay(layer.edit, layer)
                yield layer.edit

    def _reuse(self, edit: Edit) -> bool:
        """Whether there is nothing to render for it. One that is off keeps its layer for later."""
        layer = self._earlier.get(edit.key)
        if layer and not edit.on:
            self.layers[edit.key] = layer
        elif layer and layer.fits(edit, self._blocks):
            self._lay(edit, layer)
            return True
        return not edit.on or bool(self._span and not edit.region.touches(self._span))

    def _lay(self, edit: Edit, layer: Layer) -> None:
        self.layers[edit.key] = layer
        for index, block in layer.outputs.items():
            self._blocks[index] = block
        if layer.outputs:
            self._resolver.done.append(edit)

    def _surveyed(self, edits: Edits, monitor: Monitor) -> Iterator[Edit]:
        """Without those that await a verdict, and whose damage is not sure."""

        def survey(edit: Edit, own: Monitor) -> Any:
            return self._resolver.survey(edit.step.task, edit.region, self.audio, own)

        awaiting = [edit for edit in edits if edit.on and edit.step.awaits_verdict]
        findings = iter(list(side_by_side(survey, awaiting, monitor)))
        for edit in edits:
            if edit.on and edit.step.awaits_verdict:
                self.found[edit.step.task] = next(findings)
                if not self._is_sure(edit.step.task):
                    continue
            yield edit

    def _is_sure(self, task: str) -> bool:
        verdict = KINDS[task].verdict(self.found[task])
        if verdict is Verdict.POSSIBLE:
            self.possible.append(task)
        return verdict is Verdict.SURE

    def _cost(self, edit: Edit) -> float:
        """For the progress. An edit that was rendered before may well need next to nothing."""
        layer, kind = self._earlier.get(edit.key), KINDS.get(edit.step.task)
        if not edit.on or (layer and layer.edit.sounds_like(edit) and len(layer.inputs) < 32):
            return 0
        return (kind.cost if kind else _EFFECT_COST) * len(
            edit.region.inside(self.audio.shape).span
        )

    def _render(self, edit: Edit, monitor: Monitor) -> Layer | None:
        """Nothing, if it turns out that there is no damage for it."""
        started, audio, task = time.perf_counter(), self.audio, edit.step.task
        kind, earlier = KINDS.get(task), self._earlier.get(edit.key)
        if self._draft:
            edit = _drafted(edit)
        if kind and edit.damage is None:
            damage = self._resolver.measure(edit, audio, monitor.part(0, _MEASURING_SHARE))
            self.found[task] = in_region(edit, damage, audio)
            if edit.step.awaits_verdict and not self._is_sure(task):
                return None
            edit, earlier = replace(edit, damage=damage, inherited=False), None
            found = self.found[task]
        elif kind and not earlier:
            found = in_region(edit, edit.damage, audio)
        else:
            found = None
        edit = (
            replace(edit, step=replace(edit.step, if_found=False)) if edit.step.if_found else edit
        )
        same = earlier if earlier and earlier.edit.sounds_like(edit) and not self._span else None
        rendering, span = monitor.part(_MEASURING_SHARE, 1), self._span
        layer = render_layer(
            audio, self._rate, edit, rendering, earlier=same, span=span, draft=self._draft
        )
        if same:
            return layer
        if kind and found:
            own = edit.region.span
            # Leaving damage is a problem only if that was sure to be there.
            problem = layer.problem if kind.verdict(edit.damage, own) is Verdict.SURE else ""
            words, facts = layer.words or kind.describe(found), layer.facts or kind.facts(found)
            layer = replace(layer, words=words, facts=facts, problem=problem)
        elif kind and earlier and not layer.words:
            layer = replace(layer, words=earlier.words, facts=earlier.facts)
        self.made.append(layer := replace(layer, seconds=time.perf_counter() - started))
        return layer


def _drafted(edit: Edit) -> Edit:
    step = edit.step
    if not isinstance(step, MethodStep):
        return edit
    method = step.method if step.method == "network" else type(step).method
    return replace(edit, step=replace(step, method=method, quality="draft"))

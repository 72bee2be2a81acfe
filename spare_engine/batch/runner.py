"""Many files, one after another, of which none can stop the rest."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from spare_engine.batch.inputs import Item
from spare_engine.batch.outcome import Outcome, Status
from spare_engine.batch.output_names import OutputNames
from spare_engine.batch.recipe import ExistsError, Recipe, restore_file
from spare_engine.errors import Cancelled, InputError, SpareError
from spare_engine.files.format import Format
from spare_engine.files.paths import identity, make_folder
from spare_engine.files.reader import Reader
from spare_engine.files.writer import SUBTYPES, check_target, default_suffix
from spare_engine.log import log_unforeseen
from spare_engine.monitor import UNWATCHED, Monitor

# Entered while an item is worked on. The monitor that it gives is told of that item's progress.
Watch = Callable[[Item], AbstractContextManager[Monitor]]


class Batch:
    """`output` is a folder or, `as_file`, the one item's result, or the folder of its tracks.

    No item is ever replaced, nor any of the `others` that were read, such as a preset.
    """

    def __init__(
        self,
        items: Sequence[Item],
        recipe: Recipe,
        output: Path,
        *,
        as_file: bool = False,
        overwrite: bool = False,
        others: Iterable[Path] = (),
    ) -> None:
        self._items, self._recipe, self._output = items, recipe, output
        by_stem = recipe.delivery.split or bool(recipe.delivery.extras)
        self._names = None if as_file else OutputNames(output, items, by_stem=by_stem)
        self._overwrite = overwrite
        self._inputs = {identity(path): path for path in (*others, *(i.source for i in items))}

    def run(
        self, monitor: Monitor = UNWATCHED, watch: Watch = lambda _: nullcontext(UNWATCHED)
    ) -> Iterator[Outcome]:
        """An outcome for each item, in order. After a cancel, the rest are `NOT_DONE`."""
        total, passed = sum(item.size for item in self._items) or 1, 0
        for index, item in enumerate(self._items):
            share = monitor.part(passed / total, (passed + item.size) / total)
            passed += item.size
            try:
                with watch(item) as own:
                    outcome = self._attempt(item, _both(own, share))
            except Cancelled:
                yield from (Outcome(one.source, Status.NOT_DONE) for one in self._items[index:])
                return
            yield outcome

    def _attempt(self, item: Item, monitor: Monitor) -> Outcome:
        try:
            monitor.report(0)
            return self._restore(item, monitor)
        except Cancelled:
            raise
        except ExistsError as error:
            return Outcome(item.source, Status.SKIPPED, str(error))
        except SpareError as error:
            problem = str(error)
        except Exception as error:  # One file in a thousand must not cost the night's work.
            problem = log_unforeseen(error)
        return Outcome(item.source, Status.FAILED, problem)

    def _restore(self, item: Item, monitor: Monitor) -> Outcome:
        if item.problem:
            raise InputError(item.problem)
        with Reader(item.source) as reader:
            target = self._target(item, reader.format)
            delivery = self._recipe.delivery
            if not delivery.split:  # This much can be told before the file is read.
                same = self._inputs.get(identity(target))
                channels, rate = delivery.shape_of(reader.format)
                check_target(target, channels, [same] if same else [], rate)
                if os.path.exists(target) and not self._overwrite:
                    raise ExistsError(f"{target} exists.")
            others = self._inputs.values() if delivery.split or delivery.extras else ()
            how = (reader, target, self._recipe, monitor)
            report, written = restore_file(
                *how, overwrite=self._overwrite, inputs=[item.source, *others]
            )
        return Outcome(item.source, Status.DONE, "", report, written, tuple(reader.warnings))

    def _target(self, item: Item, format: Format) -> Path:
        suffix = suffix_for(item.source, format, self._recipe)
        if self._names:
            target = self._names.claim(item, suffix)
        elif self._recipe.delivery.split:
            target = Path(os.path.abspath(self._output) + suffix)
        else:
            return self._output
        make_folder(target.parent)
        return target


def suffix_for(source: Path, format: Format, recipe: Recipe) -> str:
    """The extension of the input's kind, as the input spells it, unless the subtype needs WAV."""
    if recipe.format:
        return f".{recipe.format}"
    suffix = default_suffix(format)
    subtype = "FLOAT" if recipe.delivery.peaks == "float" else recipe.subtype
    if subtype and subtype not in SUBTYPES[suffix]:
        return ".wav"
    aiff, rf64 = (".aif", ".aiff", ".aifc"), (".rf64",) * (format.container == "RF64")
    kindred = {".aiff": aiff, ".aifc": aiff, ".wav": rf64}
    return source.suffix if source.suffix.lower() in (suffix, *kindred.get(suffix, ())) else suffix


def _both(own: Monitor, share: Monitor) -> Monitor:
    def report(fraction: float) -> None:
        own.report(fraction)
        share.report(fraction)

    return Monitor(report, share.cancelled, own.doing)

"""Where Restore puts its edits in a list."""

from collections.abc import Sequence
from dataclasses import replace

from spare_engine.edits.edit import Edit, Edits
from spare_engine.edits.report import NOTHING_SURE, NOTHING_TO_REPAIR, Report
from spare_engine.edits.take import Take
from spare_engine.errors import InputError
from spare_engine.region import EVERYWHERE, Region
from spare_engine.steps.kinds import KINDS
from spare_engine.steps.step import Step


class Unchanged(InputError):
    """No new edit changed a sample, so there is nothing to keep."""

    def __init__(self, report: Report, tried: Sequence[Edit]) -> None:
        nothing = NOTHING_SURE if report.possible else NOTHING_TO_REPAIR
        super().__init__(" ".join(report.problems) or f"{nothing}.")
        self.layers = [layer for layer in report.layers if layer.edit.key in _keys(tried)]


class Restoration:
    """Some steps in a `region`. If that spans all, they go at the head of the list."""

    def __init__(self, steps: Sequence[Step], region: Region) -> None:
        self._region, self._whole = region, region.span == EVERYWHERE.span
        self.edits = tuple(Edit(step, region, by_restore=self._whole) for step in steps)

    def apply(self, edits: Edits) -> Edits:
        if not self._whole:
            return (*(edit for edit in edits if not self._repeats(edit)), *self.edits)
        others = [edit for edit in edits if not self._supersedes(edit)]
        head = [edit for edit in others if edit.by_restore]
        own, last = list(self.edits), (edit for edit in edits if self._supersedes(edit))
        for index, (new, old) in enumerate(zip(self.edits, last, strict=False)):
            same = old.step.acting == replace(new.step, if_found=False) and old.region == new.region
            if not same or old.inherited:
                break
            own[index] = old if old.on else replace(old, on=True)  # It need not be made again.
        doubled = _keys(self.doubled(edits))
        rest = (replace(one, on=False) if one.key in doubled else one for one in others)
        return (*head, *own, *(edit for edit in rest if not edit.by_restore))

    def doubled(self, edits: Edits) -> list[Edit]:
        """Repairs of a selection that were measured without this one, and would now be the second.

        They are switched off.
        """
        before = {edit.step.task for edit in edits if edit.on and self._supersedes(edit)}
        new = {edit.step.task for edit in self.edits if self._whole} - before
        return [
            edit
            for edit in edits
            if edit.on and edit.step.task in new and not (edit.by_restore or edit.step.by_hand)
            if edit.region.shared_with(self._region).channels
        ]

    def among(self, take: Take) -> list[Edit]:
        """Those of the result's edits that it brought or kept."""
        keys = _keys(self.edits)
        return [edit for edit in take.active if edit.key in keys or self._supersedes(edit)]

    def check(self, take: Take, report: Report) -> None:
        if not any(take.layers[edit.key].outputs for edit in self.among(take)):
            raise Unchanged(report, self.edits)

    def _supersedes(self, edit: Edit) -> bool:
        """An earlier Restore of another channel stays."""
        return (
            self._whole and edit.by_restore and bool(edit.region.shared_with(self._region).channels)
        )

    def _repeats(self, edit: Edit) -> bool:
        task = edit.step.task
        once = task in KINDS and KINDS[task].repaired_once and edit.region == self._region
        return once and any(task == one.step.task for one in self.edits)


def _keys(edits: Sequence[Edit]) -> set[object]:
    return {edit.key for edit in edits}

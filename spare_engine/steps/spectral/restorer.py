"""Spectral repair of a recording: each cluster of boxes is one piece."""

from bisect import bisect_left
from functools import partial

import numpy as np

from spare_engine.audio import Samples
from spare_engine.boxes import (
    LONGEST_SECONDS,
    Boxes,
    bounds,
    clusters,
    within_recording,
)
from spare_engine.errors import InputError
from spare_engine.framework.arrays import Floats, Indices
from spare_engine.methods.restorer import Restored, Restorer, Task
from spare_engine.monitor import Monitor
from spare_engine.region import EDGE_SECONDS, Region, overlap
from spare_engine.steps.spectral import levelling, replacing
from spare_engine.steps.spectral.classification import fault_in
from spare_engine.steps.spectral.patch import Patch
from spare_engine.steps.spectral.separating import separated
from spare_engine.steps.spectral.step import SpectralRepair

_CONTEXT_SECONDS = 2.0
_MODES = {"hole": "replace", "dip": "lift", "intruder": "separate"}


class SpectralRestorer(Restorer):
    def __init__(self, step: SpectralRepair, rate: float, region: Region, length: int) -> None:
        if not step.regions:
            raise InputError(
                "A spectral repair needs its regions. Give each one's start, stop, low and high "
                "frequency."
            )
        self._step, self._rate, self._length = step, rate, length
        self._channels, self._context = list(region.channels), round(_CONTEXT_SECONDS * rate)
        self._chosen: set[str] = set()
        edge = round(EDGE_SECONDS * rate)
        self._clusters: dict[range, Boxes] = {}
        for boxes in clusters(within_recording(step.regions, length, rate), 2 * edge):
            start, stop, _, _ = bounds(boxes)
            if stop - start > LONGEST_SECONDS * rate:
                raise InputError(
                    f"A region of {(stop - start) / rate:.6g} s is past the limit of "
                    f"{LONGEST_SECONDS} s. Repair it in parts; for a steady tone, use Dehum."
                )
            self._clusters[overlap(range(start - edge, stop + edge), range(length))] = boxes
        self._pieces = list(self._clusters)

    def pieces(self, length: int, span: range) -> list[range]:
        first = bisect_left(self._pieces, span.start + 1, key=lambda piece: piece.stop)
        return self._pieces[first : bisect_left(self._pieces, span.stop, key=lambda one: one.start)]

    def reads(self, piece: range) -> tuple[int, int]:
        """A mirror image past the ends would bring the intruder into its own surroundings."""
        return max(piece.start - self._context, 0), min(piece.stop + self._context, self._length)

    def writes(self, piece: range) -> tuple[int, int]:
        return piece.start, piece.stop

    def tasks(self, piece: range, excerpt: Samples, frames: Indices) -> list[Task]:
        return [partial(self._restore, piece, excerpt[:, self._channels])]

    def outcome(self) -> str:
        """The modes that Auto chose."""
        return f"Auto: {', '.join(sorted(self._chosen))}" if self._chosen else ""

    def finish(self, recorded: Samples, summed: Samples, frames: Indices) -> Samples:
        most = np.finfo(np.float32).max / 4  # Gain upon gain must not reach infinity.
        return np.asarray((recorded - summed).clip(-most, most), recorded.dtype)

    def _restore(self, piece: range, excerpt: Samples, monitor: Monitor) -> Restored:
        first, stop = self.reads(piece)
        if not (scale := np.float64(np.abs(excerpt).max())):
            return Restored(self._channels, None)
        near = (one for one in self.pieces(self._length, range(first, stop)) if one != piece)
        patch = Patch(
            (excerpt.T / scale).astype(np.float32, order="C"),
            self._rate,
            tuple(box.moved(-first) for box in self._clusters[piece]),
            tuple(box.moved(-first) for one in near for box in self._clusters[one]),
        )
        removed, iterations = self._removed(patch, first, monitor)
        segment = (patch.gate * removed)[:, piece.start - first : piece.stop - first].T * scale
        return Restored(self._channels, segment, iterations)

    def _removed(self, patch: Patch, first: int, monitor: Monitor) -> tuple[Floats, int]:
        step, mode = self._step, self._step.mode
        if mode == "auto":
            self._chosen.add(mode := _MODES[fault_in(patch)])
        if mode == "replace" and len(patch.spans[0]) == self._length:
            raise InputError(
                "Replace fills a region from the sound before and after it, and this one has "
                "neither. Make it shorter, or choose another mode."
            )
        if mode == "replace" and step.uses("method") and step.method != "janssen":
            return replacing.inpainted(patch, step.pattern_set, monitor)
        return {
            "separate": partial(separated, patch, monitor),
            "attenuate": partial(levelling.attenuated, patch),
            "replace": partial(replacing.replaced, patch, first, monitor),
            "gain": partial(levelling.turned, patch, step.db),
            "lift": partial(levelling.lifted, patch),
        }[mode](), 0

"""Dereverberation, in pieces that are long enough to learn the room from."""

from functools import partial

import numpy as np

from spare_engine.audio import Samples
from spare_engine.framework.arrays import Indices
from spare_engine.framework.channel_groups import moving_together
from spare_engine.methods.crossfade import CrossfadedRestorer
from spare_engine.methods.dereverberation import Spectra, estimate_room, reverberation_in
from spare_engine.methods.restorer import Restored, Task, digital_silence
from spare_engine.monitor import Monitor
from spare_engine.steps.reverb.detection import DRY_DB
from spare_engine.steps.reverb.options import Dereverb


class Dereverberator(CrossfadedRestorer):
    """A piece that is dry stays bit for bit."""

    piece_seconds, context_seconds = 10.0, 0.8

    def __init__(self, step: Dereverb, rate: float, length: int) -> None:
        super().__init__(rate, length)
        self._share = step.amount / 100

    def draft_pieces(self, length: int, span: range) -> list[range]:
        """From shorter ones it would learn less, and a preview would mislead."""
        return self.pieces(length, span)

    def tasks(self, piece: range, excerpt: Samples, frames: Indices) -> list[Task]:
        sounding = np.flatnonzero(excerpt.any(axis=0) & bool(self._share))
        groups = moving_together(excerpt[:, sounding], self._rate) if len(sounding) else []
        return [partial(self._restore, piece, sounding[one].tolist(), excerpt) for one in groups]

    def _restore(
        self, piece: range, group: list[int], excerpt: Samples, monitor: Monitor
    ) -> Restored:
        # Mirrored at an end of the recording, the room would ring before the voice.
        start, _ = self.reads(piece)
        real = slice(max(-start, 0), self._length - start)
        signal, removed = excerpt[real, group], np.zeros((len(excerpt), len(group)))
        spectra = Spectra(signal - signal.mean(axis=0), self._rate)
        if estimate_room(spectra).decibels < DRY_DB:
            return Restored(group, None)
        silent = np.transpose(list(map(digital_silence, signal.T)))
        removed[real] = self._share * reverberation_in(spectra, monitor) * ~silent
        return Restored(group, self._crossfaded(piece, removed))

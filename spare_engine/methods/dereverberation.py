"""Less room in speech: weighted prediction error, and then the dereverberation network's gains."""

from typing import NamedTuple

import numpy as np

from spare_engine.audio import Samples
from spare_engine.framework.arrays import Complexes, Floats
from spare_engine.framework.stft import Stft
from spare_engine.learned.cells import cell_of, frame_length, in_cells
from spare_engine.learned.inference import outputs, sigmoid
from spare_engine.methods.wpe import late_reverberation
from spare_engine.monitor import Monitor

_OVERLAP = 4  # The network sees every second frame.
PREDICTED_BINS = 192  # Up to 4.8 kHz. Above, rooms die away soon, and the gain does as well alone.


class Room(NamedTuple):
    """Its reverberation time in `seconds`, and the `decibels` of all after 50 ms over the rest."""

    seconds: float
    decibels: float


class Spectra:
    """The frames of (samples, channels), scaled to a peak of 1."""

    def __init__(self, signal: Samples, rate: float) -> None:
        length, self._peak = frame_length(rate), float(np.abs(signal).max()) or 1
        scaled = (signal.T / np.float64(self._peak)).astype(np.float32, order="C")
        self._padded = np.pad(scaled, ((0, 0), (length, length)))
        starts = np.arange(0, length + len(signal), length // _OVERLAP, dtype=np.int64)
        self._stft = Stft(length, _OVERLAP, starts, len(scaled))
        self.values: Complexes = self._stft.analyse(self._padded).view(np.complex64)

    def signal_of(self, values: Complexes) -> Samples:
        signal, length = np.zeros_like(self._padded), self._stft.length
        self._stft.synthesise(np.ascontiguousarray(values).view(np.float32), signal)
        return signal[:, length:-length].T * np.float64(self._peak)


def network_input(observed: Complexes, late: Complexes) -> Floats:
    """As (frames, 3, cells): the energies of the sound, of the `late` part, and of the rest."""
    observed, late = observed[:, ::2], late[:, ::2]
    parts = (observed, late, observed[..., : late.shape[2]] - late)
    whole, predicted, rest = ((one.real**2 + one.imag**2).mean(axis=0) for one in parts)
    predicted = np.pad(predicted, ((0, 0), (0, whole.shape[1] - late.shape[2])))
    rest = np.hstack([rest, whole[:, late.shape[2] :]])
    return in_cells(np.stack([whole, predicted, rest], axis=1))


def estimate_room(spectra: Spectra) -> Room:
    """The network can tell that without the prediction."""
    given = network_input(spectra.values, np.zeros_like(spectra.values[..., :1]))
    log_seconds, bels = outputs("dereverberator", given)[1].tolist()
    return Room(float(np.exp(log_seconds)), 10 * bels)


def reverberation_in(spectra: Spectra, monitor: Monitor) -> Samples:
    """One gain says how much of the prediction to subtract, and one how much of the rest to keep.

    All channels get the same, so a voice keeps its place.
    """
    observed = spectra.values
    late = late_reverberation(observed[..., :PREDICTED_BINS], monitor)
    gains = sigmoid(outputs("dereverberator", network_input(observed, late))[0])
    frames = np.arange(observed.shape[1])
    gains = (gains[:, frames // 2] + gains[:, ((frames + 1) // 2).clip(max=gains.shape[1] - 1)]) / 2
    kept, trusted = gains[..., cell_of(observed.shape[2])]
    removed = (1 - kept) * observed
    removed[..., : late.shape[2]] += (kept * trusted)[:, : late.shape[2]] * late
    return spectra.signal_of(removed)

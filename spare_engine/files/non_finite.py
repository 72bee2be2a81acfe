"""Samples that are NaN or infinite are missing, and are rebuilt from their neighbours.

The method is that of `framework/autoregression.py`. It works
 in blocks on a fixed grid, so how the audio is cut into chunks changes nothing.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from spare_engine.audio import Samples, chunks

_BLOCK = 2048
_CONTEXT = 1024  # Frames on either side of a block that its model is fitted to.
_ORDER = 32
_TRUSTED = 64  # Frames from a known sample at which the fade to silence begins,
_REACH = 256  # and at which it ends.
_ROUNDS = 3


def count_missing(samples: Samples) -> int:
    return samples.size - int(np.count_nonzero(np.isfinite(samples)))


def describe_missing(count: int) -> str:
    if count == 1:
        return "1 sample is NaN or infinite, and was filled in from its neighbours."
    return f"{count:,} samples are NaN or infinite, and were filled in from their neighbours."


def filled(audio: Samples) -> Samples:
    """`audio` of shape (frames, channels) itself if it is finite, or else a mended copy."""
    if not any(map(count_missing, chunks(audio))):
        return audio
    return np.concatenate(list(fill_missing(chunks(audio))))


def fill_missing(chunks: Iterable[Samples]) -> Iterator[Samples]:
    """The same frames, perhaps cut elsewhere, with each finite sample bit for bit as it was.

    A rebuilt sample stays within the range of the known ones near it, so that it cannot hide a flat
    top. A gap of more than a few milliseconds fades to silence and back.
    """
    held: _Held | None = None
    for chunk in chunks:
        held = held or _Held(chunk)
        if held.waiting or count_missing(chunk):
            held.append(chunk)
            if len(ready := held.release(ended=False)):
                yield ready
        else:
            held.pass_by(chunk)
            yield chunk
    if held and held.waiting:
        yield held.release(ended=True)


class _Held:
    """The frames that wait for what follows them, after the last of those that have gone out."""

    def __init__(self, like: Samples) -> None:
        self._samples = like[:0]
        self._missing = np.zeros(self._samples.shape, bool)
        self._first = 0  # The number in the whole audio of the first frame held,
        self._sent = 0  # and of the first that has not gone out.

    @property
    def waiting(self) -> bool:
        return self._sent < self._first + len(self._samples)

    def append(self, chunk: Samples) -> None:
        self._samples = np.concatenate([self._samples, chunk])
        self._missing = np.concatenate([self._missing, ~np.isfinite(chunk)])

    def pass_by(self, chunk: Samples) -> None:
        self.append(chunk[-_BLOCK - _CONTEXT :])
        self._sent += len(chunk)
        self._first = self._sent - len(self._samples)
        self._forget()

    def release(self, *, ended: bool) -> Samples:
        """Mend each block whose context is complete, and give what is now final."""
        start, stop = self._sent - self._first, len(self._samples)
        gaps = np.flatnonzero(self._missing[start:].any(axis=1)) + self._sent
        for block in np.unique(gaps // _BLOCK) * _BLOCK - self._first:
            if block + _BLOCK + _CONTEXT > stop and not ended:
                stop = max(block, start)
                break
            self._mend(block)
        ready = self._samples[start:stop].copy()
        self._sent += len(ready)
        self._forget()
        return ready

    def _mend(self, block: int) -> None:
        near = slice(max(block - _CONTEXT, 0), block + _BLOCK + _CONTEXT)
        own = slice(block - near.start, block - near.start + _BLOCK)
        samples, missing = self._samples[near], self._missing[near]
        for channel in np.flatnonzero(missing[own].any(axis=0)):
            guess = _interpolated(samples[:, channel], missing[:, channel])
            np.copyto(samples[own, channel], guess[own], "same_kind", missing[own, channel])

    def _forget(self) -> None:
        old = max(self._sent - self._first - _BLOCK - _CONTEXT, 0)
        self._samples, self._missing = self._samples[old:], self._missing[old:]
        self._first += old


def _interpolated(samples: Samples, missing: NDArray[np.bool_]) -> Samples:
    """One channel. Samples that were `missing` but are mended already lead into the others."""
    known = np.flatnonzero(~missing)
    if not samples[known].any():
        return np.zeros(len(samples))
    low, high = float(samples[known].min()), float(samples[known].max())
    scale = max(-low, high)
    # What lies past either end is unknown too. Taken for silence, it would bend the result.
    quiet = np.where(np.isfinite(samples), samples, np.nan)  # A signalling NaN warns when cast.
    signal = np.pad(quiet.astype(np.float64), _REACH, constant_values=np.nan) / scale
    time, known = np.arange(len(signal)), known + _REACH
    after = np.searchsorted(known, time).clip(max=len(known) - 1)
    distance = np.minimum(abs(known[after] - time), abs(time - known[(after - 1).clip(0)]))
    fade = np.sin(np.pi / 2 * ((_REACH - distance) / (_REACH - _TRUSTED)).clip(0, 1)) ** 2
    wanted = ~np.isfinite(signal)
    line = np.interp(time, known, signal[known])
    signal[wanted] = (line * fade)[wanted]
    if len(known) > 4 * _ORDER:
        _refine(signal, wanted, np.flatnonzero(wanted & (distance < _REACH)))
    else:
        signal[wanted] = line[wanted]
    # Inside a flat top, a sample just under the level would pass for one that is not clipped.
    flat = (line == low / scale) | (line == high / scale)
    flat &= (time > known[0]) & (time < known[-1])
    guess = np.where(flat, np.where(line == high / scale, high, low), signal.clip(-1, 1) * scale)
    return np.asarray(guess.clip(low, high) * fade)[_REACH:-_REACH]


def _refine(signal: Samples, wanted: NDArray[np.bool_], unknown: NDArray[np.intp]) -> None:
    """Set the `unknown` samples so that a linear predictor is least surprised by the `signal`."""
    # This loads the compiler, and is seldom needed.
    from spare_engine.framework.autoregression import predictor, solve  # noqa: PLC0415

    edges = np.flatnonzero(np.diff(wanted, prepend=True, append=True)).reshape(-1, 2)
    whole = [signal[start:stop] for start, stop in edges if stop - start > 4 * _ORDER]
    # Where gaps are so dense that whole stretches are no fair sample, the model is fitted to all,
    # and it and the samples improve in turn.
    enough = sum(map(len, whole)) > 0.8 * np.count_nonzero(~wanted)
    for _ in range(1 if enough else _ROUNDS):
        solve(signal, unknown, predictor(whole if enough else [signal[_REACH:-_REACH]], _ORDER))

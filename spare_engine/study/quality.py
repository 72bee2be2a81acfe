"""Perceptual measures. Where one cannot be given, the answer is a few words, and never a number."""

import importlib.util
import logging
import math
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from spare_engine.audio import Samples
from spare_engine.study.peaq.measurement import peaq

_PESQ_RATE = 16000
# PESQ has room for 50 utterances, and writes past it. One lasts 0.38 s or more, with its pause.
_PESQ_SECONDS = 18
_STEP_SECONDS = 0.05
_SPEECH_RANGE = 1e-4  # A step with less than this share of the highest power is a pause.


class _Metric(NamedTuple):
    label: str
    module: str
    speech_only: bool
    measure: Callable[[Samples, Samples, int, bool], float]
    mono: bool = True  # It hears the mean of the channels.


def measure(name: str, clean: Samples, other: Samples, rate: int, content: str) -> float | str:
    """The metric `name` of `other`."""
    reason = unavailable(name, content)
    if reason:
        return reason
    if METRICS[name].mono:
        clean, other = (signal.mean(axis=1, dtype=np.float64) for signal in (clean, other))
    try:
        value = METRICS[name].measure(clean, other, rate, content == "speech")
    except (ValueError, RuntimeError, IndexError):  # Each library has its own way to say this.
        value = math.nan
    return value if math.isfinite(value) else "n/a: too short or too quiet"


def unavailable(name: str, content: str) -> str:
    """Why the metric cannot be used, or nothing if it can."""
    if METRICS[name].speech_only and content != "speech":
        return "n/a: speech only"
    return "" if importlib.util.find_spec(METRICS[name].module) else "n/a: not installed"


def resample(signal: Samples, rate: int, new_rate: int) -> Samples:
    from scipy.signal import resample_poly  # noqa: PLC0415  Slow to load.

    return np.asarray(resample_poly(signal, new_rate, rate))


def _peaq(clean: Samples, other: Samples, rate: int, speech: bool) -> float:
    return peaq(clean, other, rate)


def _stoi(clean: Samples, other: Samples, rate: int, speech: bool) -> float:
    from pystoi import stoi  # noqa: PLC0415

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Not enough STFT frames")
        value = float(stoi(clean, other, rate))
    return math.nan if value == 1e-5 else value  # Its stand-in for too little speech.


def _pesq(clean: Samples, other: Samples, rate: int, speech: bool) -> float:
    """Of a long signal, the mean over its pieces, each weighted by how much speech it holds."""
    from pesq import NoUtterancesError, pesq  # noqa: PLC0415

    clean, other = (resample(signal, rate, _PESQ_RATE) for signal in (clean, other))
    scores, weights = [], []
    for piece, weight in _spoken_pieces(clean):
        with suppress(NoUtterancesError):
            scores.append(pesq(_PESQ_RATE, clean[piece], other[piece], "wb"))
            weights.append(weight)
    return float(np.average(scores, weights=weights)) if scores else math.nan


def _spoken_pieces(clean: Samples) -> list[tuple[slice, int]]:
    """Pieces that PESQ can take, cut where it is quietest, and the steps of speech in each."""
    step, most = round(_STEP_SECONDS * _PESQ_RATE), round(_PESQ_SECONDS / _STEP_SECONDS)
    powers = np.square(np.pad(clean, (0, -len(clean) % step))).reshape(-1, step).sum(axis=1)
    spoken = powers > _SPEECH_RANGE * powers.max()
    cuts = [0]
    while len(powers) - cuts[-1] > most:  # No piece is left under a third of the longest.
        first, last = cuts[-1] + most // 2, min(cuts[-1] + most, len(powers) - most // 3)
        cuts.append(first + int(powers[first:last].argmin()))
    return [
        (slice(start * step, stop * step), weight)
        for start, stop in pairwise([*cuts, len(powers)])
        if (weight := int(spoken[start:stop].sum()))
    ]


def _visqol(clean: Samples, other: Samples, rate: int, speech: bool) -> float:
    own_rate = 16000 if speech else 48000
    signals = (resample(signal, rate, own_rate) for signal in (clean, other))
    return float(_visqol_api(speech).measure_from_arrays(*signals, own_rate).moslqo)


@cache
def _visqol_api(speech: bool) -> Any:
    from visqol import VisqolApi, visqol_manager  # noqa: PLC0415

    logging.getLogger("visqol").setLevel(logging.ERROR)
    visqol_manager.SvrSimilarityToQualityMapper = _SupportVectors
    api = VisqolApi()
    # A restoration has no delay, so there is nothing to align.
    api.create(
        "speech" if speech else "audio", use_lattice_model=False, disable_global_alignment=True
    )
    return api


class _SupportVectors:
    """ViSQOL's regression from similarities to a score, evaluated from its own model file.

    It stands in for libsvm, which has no wheel for Linux or macOS.
    """

    def __init__(self, model_path: str) -> None:
        head, vectors = Path(model_path).read_text().split("\nSV\n")
        fields = dict(line.split(maxsplit=1) for line in head.splitlines())
        self._gamma, self._rho = float(fields["gamma"]), float(fields["rho"])
        lines = [line.split() for line in vectors.splitlines()]
        table = np.array([[float(cell.split(":")[-1]) for cell in line] for line in lines if line])
        self._weights, self._vectors = table[:, 0], table[:, 1:]

    def init(self) -> None:
        """ViSQOL calls this. The model is loaded already."""

    def predict_quality(self, similarities: Samples, *_: object, **__: object) -> float:
        kernel = np.exp(-self._gamma * np.sum((self._vectors - similarities) ** 2, axis=1))
        return float(np.clip(self._weights @ kernel - self._rho, 1, 5))


METRICS = {
    "stoi": _Metric("STOI", "pystoi", True, _stoi),
    "visqol": _Metric("ViSQOL", "visqol", False, _visqol),
    "pesq": _Metric("PESQ", "pesq", True, _pesq),
    "peaq": _Metric("PEAQ", "spare_engine", False, _peaq, mono=False),
}

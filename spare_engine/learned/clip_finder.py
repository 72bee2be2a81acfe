"""The network that marks clipped samples. It writes none."""

from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from spare_engine.audio import Samples

BLOCK = 4096
_WEIGHTS = Path(__file__).with_name("clip_finder.onnx")


class Opinion(NamedTuple):
    """Probabilities for one block.

    `samples` has that of being clipped, with the sign of the likelier side. `soft` is that of a
    curve in place of a corner, given that the block is `clipped`.
    """

    samples: Samples
    clipped: float
    soft: float


def judge(block: Samples) -> Opinion:
    """Of `BLOCK` samples of one channel, at any gain and any rate."""
    peak = float(np.abs(block).max())
    if not 0 < peak < np.inf:
        return Opinion(np.zeros(BLOCK, np.float32), 0, 0)
    given = (block / np.float64(peak)).astype(np.float32)
    (logits,), (verdicts,) = _session().run(None, {"blocks": given[None, None]})
    low, sound, high = np.exp(logits - logits.max(axis=0))
    clipped, soft = (0.5 + 0.5 * np.tanh(verdicts / 2)).tolist()
    return Opinion(np.where(high > low, high, -low) / (low + sound + high), clipped, soft)


@cache
def _session() -> Any:
    import onnxruntime  # noqa: PLC0415  Slow to load.

    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1  # Callers have the threads.
    options.log_severity_level = 3
    return onnxruntime.InferenceSession(_WEIGHTS.read_bytes(), options, ["CPUExecutionProvider"])

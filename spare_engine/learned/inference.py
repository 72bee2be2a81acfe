"""Inference: a network run on one block, by onnxruntime."""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from spare_engine.audio import Samples

BLOCK = 4096


def run(name: str, signals: Samples) -> tuple[Samples, list[float]]:
    """From (signals, `BLOCK`), three class probabilities for each sample, and two for the block."""
    logits, verdicts = outputs(name, signals)
    odds = np.exp(logits - logits.max(axis=0))
    return odds / odds.sum(axis=0), sigmoid(verdicts).tolist()


def outputs(name: str, block: Samples) -> list[Samples]:
    return [one[0] for one in _session(name).run(None, {"blocks": block[None].astype(np.float32)})]


def sigmoid(logits: Samples) -> Samples:
    return np.asarray(0.5 + 0.5 * np.tanh(logits / 2))


@cache
def _session(name: str) -> Any:
    import onnxruntime  # noqa: PLC0415  Slow to load.

    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1  # Callers have the threads.
    # Each network would otherwise hold on to its working memory, for every thread.
    options.enable_cpu_mem_arena = options.enable_mem_pattern = False
    options.log_severity_level = 3
    weights = Path(__file__).with_name(f"{name}.onnx").read_bytes()
    return onnxruntime.InferenceSession(weights, options, ["CPUExecutionProvider"])

"""Training a network, and writing its weights. docs/networks.md has the commands."""

import argparse
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from corpus import Chance, Corpus
from torch import Tensor
from u_net import BLOCK, UNet

_BATCH = 16
_POOL = 3000  # Blocks wait here, so that a batch is of many examples.
_FRESH_EXAMPLES = 3  # For each step.
_RATE, _WARM_STEPS, _COOLING_SHARE = 3e-3, 100, 0.45
_REPORT_STEPS = 500

Block = tuple[Tensor, ...]  # What the network is given, and then the truth.


class Lesson(NamedTuple):
    """What a network is to learn. Its `losses` count by their `weights`."""

    network: Callable[[], UNet]
    signals: int
    blocks_from: Callable[[Corpus, Chance], list[Block]]
    losses: Callable[[UNet, list[Block], Chance], Tensor]
    weights: tuple[float, ...]
    steps: int
    ticks_apart: bool = False


def train(lesson: Lesson, network: UNet, folder: Path, checkpoint: Path, steps: int) -> None:
    blocks_from, losses = lesson.blocks_from, lesson.losses
    matrices = [one for one in network.parameters() if one.ndim == 2 and len(one) > 3]
    others = [one for one in network.parameters() if one.ndim != 2 or len(one) <= 3]
    optimisers = (
        torch.optim.Muon(matrices, weight_decay=0.03, adjust_lr_fn="match_rms_adamw"),
        torch.optim.AdamW(others, weight_decay=0),
    )
    parts, done = (network, *optimisers), 0
    if checkpoint.exists():
        done, *states = torch.load(checkpoint)
        for part, state in zip(parts, states, strict=True):
            part.load_state_dict(state)
    corpus, held_out = (
        Corpus(folder, held_out=held, ticks_apart=lesson.ticks_apart) for held in (False, True)
    )
    chance = np.random.default_rng(0)
    trial = [block for _ in range(200) for block in blocks_from(held_out, chance)]
    chance, started = np.random.default_rng([1, done]), time.monotonic()
    pool = [block for _ in range(100) for block in blocks_from(corpus, chance)]
    for step in range(done + 1, steps + 1):
        pool += [block for _ in range(_FRESH_EXAMPLES) for block in blocks_from(corpus, chance)]
        del pool[:-_POOL]
        batch = [pool[index] for index in chance.integers(len(pool), size=_BATCH)]
        (losses(network, batch, chance) @ torch.tensor(lesson.weights)).backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1)
        share = min(step / _WARM_STEPS, 1, (steps + 1 - step) / (_COOLING_SHARE * steps))
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = _RATE * share
            optimiser.step()
            optimiser.zero_grad()
        if step % _REPORT_STEPS == 0 or step == steps:
            torch.save([step, *(part.state_dict() for part in parts)], checkpoint)
            with torch.no_grad():
                batches = (trial[start : start + 20] for start in range(0, len(trial), 20))
                found = [losses(network, one, np.random.default_rng(0)) for one in batches]
            minutes = (time.monotonic() - started) / 60
            print(step, f"{minutes:.1f} min", torch.stack(found).mean(0).tolist(), flush=True)


def main(lesson: Lesson) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("checkpoint", type=Path, help="training goes on from it, if it exists")
    parser.add_argument("weights", type=Path, help="the ONNX file to write")
    parser.add_argument("--steps", type=int, default=lesson.steps, help="0 only writes the weights")
    arguments = parser.parse_args()
    torch.manual_seed(0)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    network = lesson.network()
    if arguments.steps:
        train(lesson, network, arguments.corpus, arguments.checkpoint, arguments.steps)
    else:
        network.load_state_dict(torch.load(arguments.checkpoint)[1])
    torch.onnx.export(
        network.eval(),
        (torch.zeros(2, lesson.signals, BLOCK),),
        arguments.weights,
        input_names=["blocks"],
        output_names=["samples", "verdicts"],
        dynamic_axes={"blocks": [0], "samples": [0], "verdicts": [0]},
        dynamo=False,
    )

"""The training loop, and the export of the weights. docs/networks.md has the commands."""

import argparse
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
import onnx
import torch
from corpus import Chance, Corpus
from muon import Muon
from torch import Tensor, nn
from torch.nn.utils import parameters_to_vector, vector_to_parameters

_RATE, _WARM_STEPS, _COOLING_SHARE = 3e-3, 100, 0.45
_FINE_TUNING_RATE = 8e-4
_REPORT_STEPS = 500

Block = tuple[Tensor, ...]  # What the network is given, and then the truth.


class TrainingTask(NamedTuple):
    """What a network is to learn. Its `losses` count by their `weights`.

    A step draws `fresh` examples on average. Their blocks wait in a `pool`, so that a `batch` is
    of many.
    """

    network: Callable[[], nn.Module]
    shape: tuple[int | None, ...]  # Of a block as the network takes it. None is any length.
    outputs: tuple[str, ...]
    blocks_from: Callable[[Corpus, Chance], list[Block]]
    losses: Callable[[nn.Module, list[Block], Chance], Tensor]
    weights: tuple[float, ...]
    steps: int
    ticks_apart: bool = False
    batch: int = 16
    fresh: float = 3
    pool: int = 3000


def export(task: TrainingTask, network: nn.Module, path: Path) -> None:
    free = [0, *(axis for axis, size in enumerate(task.shape, 1) if size is None)]
    torch.onnx.export(
        network.eval(),
        (torch.ones(1, *(size or 100 for size in task.shape)),),
        path,
        input_names=["blocks"],
        output_names=list(task.outputs),
        dynamic_axes={"blocks": free},
        dynamo=False,
    )


def weights_in(task: TrainingTask, path: Path) -> Tensor:
    """The parameters of an ONNX file, as a vector.

    The export renames and reorders them. A network whose weights are their own numbers shows how.
    """
    numbered = task.network()
    weights = torch.full_like(parameters_to_vector(numbered.parameters()), torch.nan).detach()
    vector_to_parameters(torch.arange(len(weights)).float(), numbered.parameters())
    with TemporaryDirectory() as folder:
        export(task, numbered, key := Path(folder) / "numbered.onnx")
        tables = [onnx.load(one).graph.initializer for one in (key, path)]
    for pair in zip(*tables, strict=True):
        places, values = (torch.tensor(onnx.numpy_helper.to_array(one)) for one in pair)
        weights[places.long()] = values
    if weights.isnan().any():
        raise SystemExit(f"{path} does not hold this network. Give the file that it wrote.")
    return weights


def train(
    task: TrainingTask, network: nn.Module, folder: Path, checkpoint: Path, steps: int, rate: float
) -> None:
    blocks_from, losses = task.blocks_from, task.losses
    matrices = [one for one in network.parameters() if one.ndim == 2 and len(one) > 3]
    others = [one for one in network.parameters() if one.ndim != 2 or len(one) <= 3]
    optimisers = (Muon(matrices), torch.optim.AdamW(others, weight_decay=0))
    parts, done = (network, *optimisers), 0
    if checkpoint.exists():
        done, *states = torch.load(checkpoint)
        for part, state in zip(parts, states, strict=True):
            part.load_state_dict(state)
    corpus, held_out = (
        Corpus(folder, held_out=held, ticks_apart=task.ticks_apart) for held in (False, True)
    )
    chance = np.random.default_rng(0)
    validation = [block for _ in range(200) for block in blocks_from(held_out, chance)]
    chance, started = np.random.default_rng([1, done]), time.monotonic()
    pool = [block for _ in range(100) for block in blocks_from(corpus, chance)]
    for step in range(done + 1, steps + 1):
        fresh = int(step * task.fresh) - int((step - 1) * task.fresh)
        pool += [block for _ in range(fresh) for block in blocks_from(corpus, chance)]
        del pool[: -task.pool]
        batch = [pool[index] for index in chance.integers(len(pool), size=task.batch)]
        (losses(network, batch, chance) @ torch.tensor(task.weights).float()).backward()
        if not torch.nn.utils.clip_grad_norm_(network.parameters(), 1).isfinite():
            network.zero_grad()  # One freak example must not spoil hours of work.
        share = min(step / _WARM_STEPS, 1, (steps + 1 - step) / (_COOLING_SHARE * steps))
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = rate * share
            optimiser.step()
            optimiser.zero_grad()
        if step % _REPORT_STEPS == 0 or step == steps:
            torch.save([step, *(part.state_dict() for part in parts)], checkpoint)
            with torch.no_grad():
                batches = (
                    validation[start : start + 20] for start in range(0, len(validation), 20)
                )
                found = [losses(network, one, np.random.default_rng(0)) for one in batches]
            minutes = (time.monotonic() - started) / 60
            print(step, f"{minutes:.1f} min", torch.stack(found).mean(0).tolist(), flush=True)


def main(task: TrainingTask) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("checkpoint", type=Path, help="training goes on from it, if it exists")
    parser.add_argument("weights", type=Path, help="the ONNX file to write")
    parser.add_argument("--steps", type=int, default=task.steps, help="0 only writes the weights")
    parser.add_argument("--start", type=Path, help="the network's ONNX file, to fine-tune it")
    parser.add_argument("--rate", type=float, help="the learning rate")
    parser.add_argument("--keep", type=float, default=0, help="the share of --start in the result")
    arguments = parser.parse_args()
    torch.manual_seed(0)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    network = task.network()
    if arguments.start:
        vector_to_parameters(weights_in(task, arguments.start), network.parameters())
    before = parameters_to_vector(network.parameters()).detach()
    if arguments.steps:
        rate = arguments.rate or (_FINE_TUNING_RATE if arguments.start else _RATE)
        train(task, network, arguments.corpus, arguments.checkpoint, arguments.steps, rate)
    else:
        network.load_state_dict(torch.load(arguments.checkpoint)[1])
    # A mean of the two keeps what either knew (Wortsman and others, 2022).
    after = parameters_to_vector(network.parameters())
    vector_to_parameters(after.lerp(before, arguments.keep), network.parameters())
    export(task, network, arguments.weights)

"""The clip detector. It takes blocks with a peak of 1.

For each sample it tells clipped low, sound and clipped high; for each block, clipped and softly so.
"""

from functools import partial

import numpy as np
import torch
from clipped_examples import draw
from corpus import Chance, Corpus
from torch import Tensor
from torch.nn import functional
from trainer import Block, TrainingTask, main
from u_net import BLOCK, OUTPUTS, UNet, around, squashed

_BLOCKS_PER_EXAMPLE = 3
_EDGE = 64


def features(wave: Tensor) -> Tensor:
    """Each is relative to its surroundings, so none depends on the gain."""
    top, bottom = around(wave, 9, largest=True), around(-wave, 9, largest=True)
    peak = around(wave.abs(), 49, largest=True) + 1e-4
    padded = functional.pad(wave, (1, 1, 0, 0), "replicate")
    slope = wave - padded[..., :-2]
    bend = padded[..., 2:] - wave - slope
    usual_slope, usual_bend = (around(one.abs(), 17) + 1e-6 for one in (slope, bend))
    roughness = functional.avg_pool2d(bend.abs(), (1, 3), 1, (0, 1)) / usual_bend
    parts = (
        2 * wave / peak,
        2 * wave / (torch.maximum(top, bottom) + 1e-4),
        0.5 * squashed(8 * slope / usual_slope),
        0.5 * squashed(8 * bend / usual_bend),
        *(0.4 * torch.log(one / peak + 3e-4) + 0.7 for one in (top - wave, bottom + wave)),
        0.7 * torch.log(roughness + 0.01) + 0.5,
        0.5 * torch.log(usual_bend / peak) + 1.5,
    )
    return torch.cat(parts, 1)


def blocks_from(corpus: Corpus, chance: Chance) -> list[Block]:
    example, blocks = draw(corpus, chance, _BLOCKS_PER_EXAMPLE * BLOCK), []
    for wave, sides in zip(*(one.reshape(-1, BLOCK) for one in example[:2]), strict=True):
        if (peak := np.abs(wave).max()) > 1e-6:
            samples = torch.tensor(wave[None] / peak, dtype=torch.float32)
            blocks.append((samples, torch.tensor(sides).to(torch.int8), torch.tensor(example.soft)))
    return blocks


def losses(network: UNet, blocks: list[Block], chance: Chance) -> Tensor:
    """Of the samples, of the blocks' verdicts, and of their softness."""
    samples, sides, soft = map(torch.stack, zip(*blocks, strict=True))
    signs = torch.tensor(chance.choice([-1, 1], (len(blocks), 1)))
    logits, verdicts = network(samples * signs[:, None])
    wanted = (sides * signs + 1)[:, _EDGE:-_EDGE]
    each = functional.cross_entropy(logits[..., _EDGE:-_EDGE], wanted, reduction="none")
    counts = (sides != 0).sum(1)
    # A block with few clipped samples would otherwise teach next to nothing.
    weights = (counts / BLOCK + 0.03) ** -0.5 / 3
    cross_entropy = functional.binary_cross_entropy_with_logits
    clipped = cross_entropy(
        verdicts[:, 0], (counts > 0).float(), ((counts == 0) | (counts > 8)).float()
    )
    softly = cross_entropy(verdicts[:, 1], soft.float(), (counts > 8).float())
    return torch.stack([(each.mean(1) * weights).mean(), clipped, softly])


if __name__ == "__main__":
    network = partial(UNet, features, (16, 40, 64))
    main(TrainingTask(network, (1, BLOCK), OUTPUTS, blocks_from, losses, (1, 0.15, 0.05), 11_000))

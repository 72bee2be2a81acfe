"""The click detector. It takes blocks with their residuals.

For each sample it tells click, sound and jump; for each block, whether it has a click or a jump.
"""

from functools import partial

import numpy as np
import torch
from clicked_examples import CLICK, JUMP, SOUND, draw
from corpus import Chance, Corpus
from torch import Tensor
from torch.nn import functional
from trainer import Block, TrainingTask, main
from u_net import BLOCK, OUTPUTS, UNet, around, squashed

from spare_engine.learned.residuals import with_residuals

_BLOCKS_PER_EXAMPLE = 3
_EDGE = 64


def features(given: Tensor) -> Tensor:
    """Each is relative to its surroundings. A mean of logarithms is not swayed by a click."""
    wave, forward, backward, both = given.split(1, 1)
    peak = around(wave.abs(), 25, largest=True) + 1e-4
    usual, usual_both = (around((one.abs() + 1e-6).log(), 13).exp() for one in (forward, both))
    parts = (
        2 * wave / peak,
        *(0.7 * squashed(0.5 * one) for one in (forward / usual, backward / usual)),
        0.7 * squashed(0.5 * both / usual_both),
        squashed(both / (around(both.abs(), 3) + 1e-6)),
        0.7 * squashed(30 * forward / peak),
        0.4 * torch.log(usual / peak) + 2,
        torch.log((torch.minimum(forward.abs(), backward.abs()) + usual) / usual),
    )
    return torch.cat(parts, 1)


def blocks_from(corpus: Corpus, chance: Chance) -> list[Block]:
    parts = (one.reshape(-1, BLOCK) for one in draw(corpus, chance, _BLOCKS_PER_EXAMPLE * BLOCK))
    return [
        (torch.tensor(with_residuals(wave)), torch.tensor(classes.astype(np.int8)))
        for wave, classes in zip(*parts, strict=True)
    ]


def losses(network: UNet, blocks: list[Block], chance: Chance) -> Tensor:
    """Of the samples, and of the blocks' verdicts."""
    given, classes = map(torch.stack, zip(*blocks, strict=True))
    logits, verdicts = network(given * torch.tensor(chance.choice([-1, 1], (len(blocks), 1, 1))))
    wanted = classes[:, _EDGE:-_EDGE].long()
    each = functional.cross_entropy(logits[..., _EDGE:-_EDGE], wanted, reduction="none")
    # A lone spike must count for as much as a block full of crackle, whose truth is less sure.
    weights = 1 / ((wanted != SOUND).sum(1) + 10)
    held = torch.stack([(wanted == one).any(1) for one in (CLICK, JUMP)], 1).float()
    cross_entropy = functional.binary_cross_entropy_with_logits(verdicts, held)
    return torch.stack([(each.sum(1) * weights).mean(), cross_entropy])


if __name__ == "__main__":
    network = partial(UNet, features, (12, 20, 24))
    main(
        TrainingTask(
            network, (4, BLOCK), OUTPUTS, blocks_from, losses, (1, 0.1), 7000, ticks_apart=True
        )
    )

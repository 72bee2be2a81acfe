"""A small U-net that marks samples, with its features inside it."""

from collections.abc import Callable

import torch
from torch import Tensor, nn
from torch.nn import functional

BLOCK = 4096
OUTPUTS = ("samples", "verdicts")
_GRAIN = 32
_FEATURES = 8


class Convolution(nn.Module):
    """Along the last axis of (blocks, channels, 1, samples). Muon wants its weights as a matrix."""

    def __init__(self, given: int, made: int, taps: int = 3, dilation: int = 1, stride: int = 1):
        super().__init__()
        self._shape, self._dilation, self._stride = (made, given, 1, taps), dilation, stride
        self.weight = nn.Parameter(torch.randn(made, given * taps) * 0.7 * (given * taps) ** -0.5)
        self.bias = nn.Parameter(torch.zeros(made))

    def forward(self, given: Tensor) -> Tensor:
        padding = (self._shape[3] - self._stride) * self._dilation // 2
        how = ((1, self._stride), (0, padding), (1, self._dilation))
        return functional.conv2d(given, self.weight.view(self._shape), self.bias, *how)


class Residuals(nn.Module):
    def __init__(self, width: int, *dilations: int) -> None:
        super().__init__()
        self.layers = nn.ModuleList(Convolution(width, width, 3, one) for one in dilations)

    def forward(self, given: Tensor) -> Tensor:
        for layer in self.layers:
            given = given + layer(functional.relu(given))
        return given


class UNet(nn.Module):
    """From (blocks, signals, `BLOCK`) to three logits for each sample, and two for each block.

    Its `widths` are at the full rate, a quarter and a sixteenth of it.
    """

    def __init__(self, features: Callable[[Tensor], Tensor], widths: tuple[int, int, int]) -> None:
        super().__init__()
        self._features, (fine, middle, coarse) = features, widths
        self.first = nn.Sequential(Convolution(_FEATURES, fine, 5), Residuals(fine, 1))
        self.down = nn.Sequential(Convolution(fine, middle, 8, 1, 4), Residuals(middle, 1, 2))
        self.lower = nn.Sequential(Convolution(middle, coarse, 4, 1, 4), Residuals(coarse, 1, 2, 4))
        self.overall = nn.Sequential(nn.Linear(2 * coarse + middle, coarse), nn.ReLU())
        self.spread, self.verdict = nn.Linear(coarse, coarse), nn.Linear(coarse, 2)
        self.rise = nn.Sequential(Residuals(coarse, 8, 16, 1), Convolution(coarse, middle, 1))
        self.up = nn.Sequential(Residuals(middle, 1, 4, 2, 1), Convolution(middle, 4 * fine, 1))
        self.last = nn.Sequential(Residuals(fine, 2, 1), nn.ReLU(), Convolution(fine, 3))

    def forward(self, blocks: Tensor) -> tuple[Tensor, Tensor]:
        with torch.no_grad():
            given = self._features(blocks[:, :, None]).contiguous(memory_format=torch.channels_last)
        fine = self.first(given)
        middle = self.down(fine)
        coarse = self.lower(middle)
        pooled = (coarse.relu().mean((2, 3)), 0.3 * coarse.amax((2, 3)), middle.relu().mean((2, 3)))
        overall = self.overall(torch.cat(pooled, 1))
        coarse = self.rise(coarse + self.spread(overall)[:, :, None, None])
        middle = self.up(middle + _stretched(coarse, 4))
        unfolded = (
            middle.permute(0, 2, 3, 1).reshape(-1, 1, BLOCK, fine.shape[1]).permute(0, 3, 1, 2)
        )
        return self.last(fine + unfolded)[:, :, 0], self.verdict(overall)


def around(values: Tensor, grains: int, *, largest: bool = False) -> Tensor:
    """The mean or the largest value over so many grains around each sample."""
    pool = functional.max_pool2d if largest else functional.avg_pool2d
    coarse = functional.pad(
        pool(values, (1, _GRAIN)), (grains // 2, grains // 2, 0, 0), "replicate"
    )
    return _stretched(pool(coarse, (1, grains), 1), _GRAIN)


def _stretched(values: Tensor, times: int) -> Tensor:
    return functional.interpolate(values, scale_factor=(1.0, float(times)))


def squashed(values: Tensor) -> Tensor:
    return values.sign() * torch.log(1 + values.abs())

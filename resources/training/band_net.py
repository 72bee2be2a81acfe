"""A network for spectrograms. It reads each band along time, and each frame along frequency."""

import torch
from torch import Tensor, nn
from torch.nn import functional

_BAND = 8  # Cells.


class _Reader(nn.Module):
    """Reads (sequences, steps, width) in both directions, and gives what to add."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.norm, self.out = nn.LayerNorm(width), nn.Linear(width, width)
        self.memory = nn.LSTM(width, width // 2, bidirectional=True, batch_first=True)

    def forward(self, sequences: Tensor) -> Tensor:
        added: Tensor = self.out(self.memory(self.norm(sequences))[0])
        return added


class _AlongTime(_Reader):
    def forward(self, bands: Tensor) -> Tensor:
        count, width = bands.shape[2:]
        added = super().forward(bands.transpose(1, 2).flatten(0, 1))
        return bands + added.reshape(-1, count, bands.shape[1], width).transpose(1, 2)


class _AlongFrequency(_Reader):
    def forward(self, bands: Tensor) -> Tensor:
        return bands + super().forward(bands.flatten(0, 1)).reshape(bands.shape)


class _WholeFrames(nn.Module):
    """Sees all bands at once, as it takes to find a pitch."""

    def __init__(self, bands: int, width: int, wide: int, narrow: int = 16) -> None:
        super().__init__()
        self.squeeze = nn.Sequential(nn.LayerNorm(width), nn.Linear(width, narrow))
        self.gather, self.reader = nn.Linear(bands * narrow, wide), _Reader(wide)
        self.spread, self.widen = nn.Linear(wide, bands * narrow), nn.Linear(narrow, width)

    def forward(self, bands: Tensor) -> Tensor:
        narrow = self.squeeze(bands)
        frames = functional.gelu(self.gather(narrow.flatten(2)))
        added: Tensor = self.widen(self.spread(frames + self.reader(frames)).reshape(narrow.shape))
        return bands + added


class BandNet(nn.Module):
    """From features as (blocks, frames, cells, features), one number for each cell.

    The `plan` has a letter for each layer: along `t`ime, along `f`requency, or `w`hole frames.
    """

    def __init__(self, cells: int, features: int, width: int, wide: int, plan: str) -> None:
        super().__init__()
        count = cells // _BAND
        self.entry = nn.Linear(2 * _BAND * features, width)
        self.places = nn.Parameter(0.3 * torch.randn(1, count, width))
        self.local = nn.Linear(width, width)
        makers = {
            "t": lambda: _AlongTime(width),
            "f": lambda: _AlongFrequency(width),
            "w": lambda: _WholeFrames(count, width, wide),
        }
        self.layers = nn.Sequential(*(makers[letter]() for letter in plan))
        self.exit = nn.Sequential(nn.Linear(width, width), nn.GELU(), nn.Linear(width, _BAND))

    def bands(self, features: Tensor) -> Tensor:
        """Each band also sees half of either neighbour."""
        padded = functional.pad(features, (0, 0, _BAND // 2, _BAND // 2)).flatten(2)
        halves = padded.reshape(*padded.shape[:2], -1, self.entry.in_features // 2)
        bands = self.entry(torch.cat([halves[:, :, :-1], halves[:, :, 1:]], 3)) + self.places
        read: Tensor = self.layers(bands + self.local(functional.gelu(bands)))
        return read

    def forward(self, features: Tensor) -> Tensor:
        cells: Tensor = self.exit(self.bands(features)).flatten(2)
        return cells


def lowest_around(levels: Tensor, group: int, reach: int) -> Tensor:
    """Of (blocks, frames, cells): the least mean over `group` frames, `reach` groups either way."""
    means = functional.avg_pool2d(levels[:, None], (group, 1), ceil_mode=True)
    lowest = -functional.max_pool2d(-means, (2 * reach + 1, 1), 1, (reach, 0))[:, 0]
    return lowest[:, torch.arange(levels.shape[1]) // group]

"""The models that fusion's declipper averages at each quality."""

from spare_engine.framework.bounds import Bounds
from spare_engine.methods.fusion.declipper import Chain, Member, Plain

# The results of a quality's members are averaged.
_MEMBERS: dict[str, list[Member]] = {
    "draft": [Chain(140, (1, 1), 0.01)],
    "standard": [
        Plain(0.42),
        Chain(280, (0.5, 1, 1.4), 0.02, 1),
        Chain(280, (0.3, 0.6), 0.02, 2),
        Chain(280, (0.3, 0.3), 0.01, social=True),
    ],
    "best": [
        Chain(950, (1, 1), 0.01),
        Chain(950, (0.7, 1.4), 0.005, 1),
        Chain(750, (0.35, 0.7, 1, 2), 0.02, 2),
        Chain(750, (0.3, 0.6), 0.02, 3),
        Chain(600, (0.3, 0.3), 0.01, social=True),
        Plain(0.35),
        Plain(0.8),
    ],
}
# Where under this share of the samples is clipped, the gaps are so short that less will do.
_SLIGHT = 0.002
_FOR_SLIGHT: dict[str, list[Member]] = {
    "draft": [Chain(140, (0.5, 0.5), 0.003)],
    "standard": [Chain(220, (0.5, 0.5), 0.003), Chain(220, (0.25, 0.25), 0.003, social=True)],
    "best": _MEMBERS["standard"],
}


def members_for(bounds: Bounds, quality: str) -> list[Member]:
    return (_FOR_SLIGHT if bounds.unknown.mean() < _SLIGHT else _MEMBERS)[quality]

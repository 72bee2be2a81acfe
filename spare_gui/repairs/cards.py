"""A card for each kind of damage."""

from collections.abc import Callable

from spare_gui.repairs.alignment.card import AlignmentCard
from spare_gui.repairs.card import Card
from spare_gui.repairs.clicks.card import ClicksCard
from spare_gui.repairs.clipping.card import ClippingCard
from spare_gui.repairs.hum.card import HumCard
from spare_gui.repairs.levelling.card import LevelCard
from spare_gui.repairs.noise.card import NoiseCard
from spare_gui.repairs.reverb.card import ReverbCard
from spare_gui.repairs.rumble.card import RumbleCard
from spare_gui.workspace import Workspace

CARDS: tuple[Callable[[Workspace], Card], ...] = (
    ClippingCard,
    ClicksCard,
    AlignmentCard,
    RumbleCard,
    HumCard,
    NoiseCard,
    ReverbCard,
    LevelCard,
)

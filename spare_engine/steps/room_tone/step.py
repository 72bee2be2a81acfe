"""The options of room tone."""

from dataclasses import dataclass

from spare_engine.methods.restorer import Restorer
from spare_engine.region import Region
from spare_engine.steps.effect import Effect
from spare_engine.steps.noise.options import sample_option
from spare_engine.steps.noise.profile import NoiseProfile
from spare_engine.steps.room_tone.synthesis import RoomToneFiller


@dataclass(frozen=True, kw_only=True)
class RoomTone(Effect):
    task = "room_tone"
    summary = "fill it with the sound of the room"
    noise: NoiseProfile | None = sample_option(  # noqa: RUF009  It gives a field.
        "The room's spectrum, learnt from a stretch in which it is alone. By default it is learnt "
        "from the pauses around."
    )

    @property
    def title(self) -> str:
        return "Room tone"

    def restorer(self, rate: float, region: Region, length: int) -> Restorer:
        return RoomToneFiller(self.noise, rate, region.span)

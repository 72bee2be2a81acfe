"""A bare room, as a kind of damage."""

from typing import Any

from spare_engine.audio import Audio
from spare_engine.files.fields import Field, PartReader, PartWriter
from spare_engine.methods.restorer import Restorer
from spare_engine.monitor import Monitor
from spare_engine.region import Region
from spare_engine.steps.kind import Change, Kind
from spare_engine.steps.reverb.detection import Reverb, detect_reverb
from spare_engine.steps.reverb.options import Dereverb


class ReverbKind(Kind[Dereverb, Reverb]):
    step = Dereverb
    summary = "take the room out of speech"
    cost = 0.03
    degradations = ()

    def detect(
        self,
        audio: Audio,
        rate: float,
        step: Dereverb,
        monitor: Monitor,
        known: Reverb | None = None,
    ) -> Reverb:
        return known or detect_reverb(audio, rate, monitor)

    def is_present(self, damage: Reverb) -> bool:
        return damage.seconds > 0

    def in_region(self, damage: Reverb, region: Region, audio: Audio) -> Reverb:
        return damage

    def describe(self, damage: Reverb, /) -> str:
        if damage.seconds:
            return f"Reverberation time: about {damage.seconds:.1f} s"
        return "The speech is dry" if damage.spoken else "No speech found"

    def facts(self, damage: Reverb) -> dict[str, Any]:
        return {"reverberation": damage.seconds or None}

    def restorer(self, step: Dereverb, rate: float, damage: Reverb, audio: Audio) -> Restorer:
        from spare_engine.steps.reverb.restorer import Dereverberator  # noqa: PLC0415

        return Dereverberator(step, rate, audio.shape[0])

    def shortfall(self, step: Dereverb, damage: Reverb, change: Change) -> str:
        return "" if change.peak or step.amount else "Dereverb changed nothing. Raise its amount."

    def to_project(self, damage: Reverb, parts: PartWriter, /) -> dict[str, Any]:
        return {"seconds": damage.seconds, "spoken": damage.spoken}

    def from_project(self, field: Field, channels: int, parts: PartReader, /) -> Reverb:
        return Reverb(field["seconds"].number(0, 1000), field["spoken"].switch())

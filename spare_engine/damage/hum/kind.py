"""Hum, as the chain sees it."""

from typing import Any

import numpy as np

from spare_engine.audio import Audio
from spare_engine.damage.hum.choosing import chosen
from spare_engine.damage.hum.finding import find_hum
from spare_engine.damage.hum.lines import Hum
from spare_engine.damage.hum.options import Dehum
from spare_engine.damage.hum.restorer import Subtractor
from spare_engine.damage.hum.simulation import SPOILINGS
from spare_engine.damage.hum.storing import hum_data, hum_from
from spare_engine.damage.hum.words import describe_hum
from spare_engine.damage.kind import Change, Kind
from spare_engine.methods.restorer import Restorer
from spare_engine.monitor import Monitor

_LEAST_SHARE = 0.01  # Of the lines' power.


class HumKind(Kind[Dehum, Hum]):
    step = Dehum
    summary = "take out hum, buzz and whine"
    cost = 0.01
    spoilings = SPOILINGS
    misleads = True

    describe = staticmethod(describe_hum)
    to_project = staticmethod(hum_data)
    from_project = staticmethod(hum_from)

    def find(
        self, audio: Audio, rate: float, step: Dehum, monitor: Monitor, known: Hum | None = None
    ) -> Hum:
        found = known or find_hum(audio, rate, monitor)
        return chosen(found, audio, rate, step, monitor.part(1, 1))

    def worth(self, damage: Hum) -> bool:
        return bool(damage.lines)

    def facts(self, damage: Hum) -> dict[str, Any]:
        return {"lines": tuple(line.hertz for line in damage.lines)}

    def restorer(self, step: Dehum, rate: float, damage: Hum, audio: Audio) -> Restorer:
        return Subtractor(rate, damage, audio.shape[0])

    def shortfall(self, step: Dehum, damage: Hum, change: Change) -> str:
        power = sum(np.mean(np.square(line.levels)) / 2 for line in damage.lines)
        if change.power > _LEAST_SHARE * power:
            return ""
        return "Dehum took out next to nothing. The lines are too unsteady; try Denoise."

    def telling(self, damage: Hum) -> dict[str, Any]:
        return {"fundamentals": tuple({line.fundamental for line in damage.lines})}

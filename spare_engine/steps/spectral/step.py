"""The options of a spectral repair."""

from dataclasses import dataclass

from spare_engine.boxes import Box, Boxes, bounds, boxes_given
from spare_engine.framework.patterns import BUILT_IN_NAMES, Pattern
from spare_engine.methods.restorer import Restorer
from spare_engine.methods.settings import ITERATIVE, Settings
from spare_engine.options import option
from spare_engine.region import Region
from spare_engine.steps.effect import Effect
from spare_engine.steps.gain.step import gain_option

_PATTERNS = Settings.declared()["patterns"]


@dataclass(frozen=True, kw_only=True)
class SpectralRepair(Effect):
    task = "spectral_repair"
    summary = "mend regions of time and frequency"
    mode: str = option(
        "auto",
        "Mode",
        "Separate takes out only what the sound around does not explain. Attenuate turns the "
        "region down to the level around it. Replace takes it for missing, and fills it in. Gain "
        "turns it up or down. Auto picks by what is in it.",
        *("auto", "separate", "attenuate", "replace", "gain"),
    )
    method: str = option(
        "janssen",
        "Method",
        "Janssen continues the tones from both sides, and adds noise for the rest. Plain and "
        "Social are the paper's methods, with the coefficients around the region held fixed.",
        "janssen",
        *ITERATIVE,
        only={"mode": ("replace",)},
    )
    patterns: tuple[Pattern | str, ...] = option(
        BUILT_IN_NAMES,
        _PATTERNS.label,
        _PATTERNS.help,
        only={"mode": ("replace",), "method": ("social",)},
        check=_PATTERNS.check,
        words=_PATTERNS.words,
        form=_PATTERNS.form,
        hint=_PATTERNS.hint,
    )
    db: float = gain_option(usual=(-36, 24), only={"mode": ("gain",)})
    regions: tuple[Box, ...] = option(
        (),
        "Regions",
        "What to mend: each from a start to a stop in frames, and from a low to a high frequency "
        "in Hz.",
        check=boxes_given,
        words=lambda boxes: "{2:,.0f} to {3:,.0f} Hz".format(*bounds(boxes)),
        form="START,STOP,LOW,HIGH/...",
    )

    @property
    def title(self) -> str:
        return "Spectral repair"

    @property
    def boxes(self) -> Boxes:
        return self.regions

    @property
    def pattern_set(self) -> tuple[Pattern, ...]:
        """None, unless the method is social."""
        return Settings(patterns=self.patterns).pattern_set if self.uses("patterns") else ()

    def restorer(self, rate: float, region: Region, length: int) -> Restorer:
        from spare_engine.steps.spectral.restorer import SpectralRestorer  # noqa: PLC0415

        return SpectralRestorer(self, rate, region, length)

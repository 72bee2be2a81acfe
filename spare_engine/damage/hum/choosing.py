"""Which lines a step takes out: those found and those named, less those to keep."""

from collections.abc import Iterable

from spare_engine.audio import Audio
from spare_engine.damage.hum.finding import lines_at
from spare_engine.damage.hum.lines import Hum
from spare_engine.damage.hum.options import Dehum
from spare_engine.errors import InputError
from spare_engine.monitor import Monitor

# A line is measured a little differently each time, and people round its frequency.
_SLACK_HZ, _SLACK_SHARE = 1.0, 0.003


def is_among(hertz: float, others: Iterable[float] | None) -> bool:
    return any(abs(hertz - one) <= max(_SLACK_HZ, _SLACK_SHARE * one) for one in others or ())


def chosen(found: Hum, audio: Audio, rate: float, step: Dehum, monitor: Monitor) -> Hum:
    lines = list(found.lines)
    for named, harmonics in ((step.fundamentals, True), (step.lines, False)):
        for hertz in named or ():
            if hertz >= rate / 2:
                raise InputError(
                    f"There can be no line at {hertz:g} Hz at this sample rate. "
                    f"Give one under {rate / 2:g} Hz."
                )
            known = [line.hertz for line in lines]
            added = lines_at(audio, rate, hertz, harmonics=harmonics, monitor=monitor)
            lines += [line for line in added if not is_among(line.hertz, known)]
    return Hum(tuple(sorted(line for line in lines if not is_among(line.hertz, step.keep))))

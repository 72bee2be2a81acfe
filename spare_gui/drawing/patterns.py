"""Pictures about patterns: where each won, and what one of them keeps."""

from typing import NamedTuple

import numpy as np

from spare_engine.audio import Samples
from spare_engine.edits.choices import Choices
from spare_engine.edits.take import Take
from spare_engine.framework.patterns import Pattern
from spare_engine.level import from_db
from spare_engine.methods.settings import Settings
from spare_engine.monitor import Monitor
from spare_engine.region import Pasted, Region
from spare_engine.study.shrinkage import Shrunk, shrink_once
from spare_gui.document.display import Style
from spare_gui.document.frequency_scale import FrequencyScale
from spare_gui.drawing.picture import Canvas, Picture, packed, rgb
from spare_gui.drawing.spectra import coloured, level_palette
from spare_gui.look.theme import Theme, pattern_colours


class ShrinkRequest(NamedTuple):
    """A stretch of a take, to be shrunk once with a pattern at a threshold in dBFS."""

    take: Take
    settings: Settings
    pattern: Pattern
    level_db: float
    span: range

    def run(self, channel: int) -> Shrunk:
        take, level = self.take, from_db(self.level_db)
        rate, how = take.format.rate, (self.settings, self.pattern)
        return shrink_once(take.audio, rate, *how, level=level, span=self.span, channel=channel)


class ShrunkPictures(NamedTuple):
    """The spectrograms before and after, and the shares of coefficients and of energy kept."""

    before: Picture
    after: Picture
    coefficients: float
    energy: float


def strip(choices: Choices, canvas: Canvas, theme: Theme, monitor: Monitor) -> Picture:
    starts = np.linspace(canvas.start, canvas.stop, canvas.width, endpoint=False).astype(np.int64)
    width = max(round((canvas.stop - canvas.start) / canvas.width), 1)
    winners = np.array([choices.winners(channel, starts, width) for channel in canvas.channels])
    palette = packed(rgb(*pattern_colours(choices.names), theme.plot))
    return Picture(canvas.start, canvas.stop, palette[winners])


def shrunk_pictures(
    shrinking: ShrinkRequest, channel: int, rows: int, style: Style, monitor: Monitor
) -> ShrunkPictures:
    shrunk, span = shrinking.run(channel), shrinking.span
    scale = FrequencyScale(shrinking.take.format.rate, style.log_frequency)
    last_bin = shrunk.before.shape[1] - 1
    first_bins = np.rint(scale.hertz(np.arange(rows) / rows) * 2 / scale.rate * last_bin).astype(
        int
    )
    canvas = Canvas(span.start, span.stop, (channel,), len(shrunk.before), rows)

    def picture(amplitudes: Samples) -> Picture:
        peaks = np.maximum.reduceat(amplitudes, first_bins, axis=1).T[::-1]
        levels = 20 * np.log10(np.maximum(peaks, 1e-9))
        return coloured(levels, canvas, style.floor_db, style.ceiling_db, level_palette())

    return ShrunkPictures(
        picture(shrunk.before),
        picture(shrunk.after),
        np.count_nonzero(shrunk.after) / shrunk.after.size,
        float(np.sum(shrunk.after**2)) / max(float(np.sum(shrunk.before**2)), 1e-30),
    )


def shrunk_audio(shrinking: ShrinkRequest, monitor: Monitor) -> Pasted:
    """The take, with every channel of the stretch shrunk."""
    take, signals = shrinking.take, []
    for channel in range(take.format.channels):
        monitor.check()
        signals.append(shrinking.run(channel).signal)
    patch, start = np.column_stack(signals), shrinking.span.start
    region = Region(range(start, start + len(patch)), tuple(range(len(signals))))
    return Pasted(take.audio, patch, region, take.format.rate)

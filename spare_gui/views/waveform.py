"""The waveform of one take, or of several over each other."""

from collections.abc import Callable

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen

from spare_engine.edits.peak_cache import COARSE
from spare_engine.edits.take import Take
from spare_engine.level import to_db
from spare_engine.monitor import Monitor
from spare_gui.document.clipped_runs import Marked, clipping_of
from spare_gui.drawing import waveforms
from spare_gui.drawing.picture import Canvas, Picture
from spare_gui.look.theme import faded
from spare_gui.views.axes import amplitude_ticks, decibel_ticks
from spare_gui.views.plot import Request
from spare_gui.views.time_plot import LanePlot
from spare_gui.workspace import Workspace

Coloured = dict[Take, str]

_DOT_PIXELS = 5  # Samples at least this far apart get a dot each.
_SMOOTH_POINTS = 1500  # More would take too long to anti-alias.
_MOST_POINTS = 5000
_FITTED_FRAMES = 2_560_000
_LABELS = {False: "Amplitude (FS)", True: "Level (dBFS)"}


def amplitude_limit(workspace: Workspace) -> float:
    """One scale for all takes, so that a rebuilt peak is seen to grow."""
    peak = workspace.document.peak
    return 1.08 * (max(peak, 1) if workspace.document.loading or not peak else peak)


class Waveform(LanePlot):
    """`takes` gives those to lay over each other. Without it, the current take is shown."""

    patience_ms = 0

    def __init__(self, workspace: Workspace, takes: Callable[[], Coloured] | None = None) -> None:
        super().__init__(workspace, "Waveforms" if takes else "Waveform", _LABELS[False])
        self._overlaid = takes
        self._curves = [pg.PlotCurveItem() for _ in range(4)]
        self._rebuilt = pg.PlotCurveItem()
        self._dots = pg.ScatterPlotItem(pen=None, size=5)
        for item in (*self._curves, self._rebuilt, self._dots):
            self.view.addItem(item)
        self.excerpt: waveforms.Excerpt | None = None
        self.amplitudes = waveforms.AmplitudeScale(1)
        workspace.marks.moved.connect(self.refresh)

    def takes(self) -> Coloured:
        if self._overlaid:
            return self._overlaid()
        take = self.workspace.document.current
        return {take: self.workspace.theme.accent} if take else {}

    def request(self) -> Request | None:
        takes, canvas, theme = self.takes(), self.canvas(), self.workspace.theme
        scale = self._set_scale()
        if not takes:
            return None
        if not self._overlaid:
            self.caption = self.workspace.document.name(next(iter(takes)))
        shown, colours = tuple(map(self.workspace.marks.on, takes)), tuple(takes.values())
        lines = len(takes) * len(canvas.channels)
        if self.timeline.width <= min(1.5 * self.area.width(), _MOST_POINTS / lines):
            return _styled_excerpt, shown, colours, scale, canvas
        if self._overlaid:
            return waveforms.overlay, shown, colours, canvas, scale, theme
        return waveforms.waveform, shown[0], canvas, scale, theme

    def present(self, answer: "Picture | _StyledExcerpt | None") -> None:
        self.excerpt = None
        for item in (*self._curves, self._rebuilt, self._dots):
            item.hide()
        super().present(answer if isinstance(answer, Picture) else None)
        if isinstance(answer, tuple):
            self._show_samples(*answer)

    def describe(self, frame: float, depth: float) -> str:
        lane, height = self.locate(depth)
        excerpt = self.excerpt
        if excerpt and round(frame) in excerpt.frames and lane < len(excerpt.samples[0]):
            index = round(frame) - excerpt.frames[0]
            values = ", ".join(f"{samples[lane, index]:.4f}" for samples in excerpt.samples)
            return f"sample {round(frame):,}: {values}"
        amplitude = self.amplitudes.amplitude(2 * height - 1)
        return f"{amplitude:.3f} ({to_db(amplitude):z.1f} dBFS)"

    def level_lines(self, channel: int) -> set[tuple[float, int, int]]:
        """Each clip level to draw, with the frames between which it holds.

        Levels that are set by hand also show on the results, for the next try.
        """
        marks, length = self.workspace.marks, self.timeline.length
        clippings = [marks.on(take).clipping for take in self.takes()]
        if marks.take and any(take.recording is marks.take for take in self.takes()):
            planned = marks.on(marks.take).clipping
            clippings += [planned] if planned != clipping_of(marks.take) else []
        lines = set()
        for overloads in (clipping.channels[channel] for clipping in clippings):
            lines |= {(one.level, one.start, min(one.stop, length)) for one in overloads.ceilings}
            if overloads.wraps:
                lines |= {(side * overloads.wraps.rail, 0, length) for side in (-1, 1)}
        return lines

    def annotate(self, painter: QPainter, area: QRectF) -> None:
        painter.setPen(QPen(faded(self.workspace.theme.clipped, 0.7), 0, Qt.PenStyle.DashLine))
        for lane, channel in enumerate(self.channels):
            for level, start, stop in self.level_lines(channel):
                left, right = max(self.x_of(start), area.left()), min(self.x_of(stop), area.right())
                height = float(self.amplitudes.height(level))
                if abs(height) < 1 and left < right:
                    y = area.top() + area.height() * self.depth_of(lane, 0.5 + height / 2)
                    painter.drawLine(QLineF(left, y, right, y))
        super().annotate(painter, area)

    def _set_scale(self) -> waveforms.AmplitudeScale:
        decibels, pixels = self.workspace.display.style.decibel_amplitude, self.lane_pixels
        limit = amplitude_limit(self.workspace) if decibels else self._fitted_limit()
        if decibels != self.amplitudes.decibels:
            self.plotItem.getAxis("left").setLabel(_LABELS[decibels])
        scale = self.amplitudes = waveforms.AmplitudeScale(limit, decibels)
        self.set_lane_ticks(
            decibel_ticks(scale, pixels) if decibels else amplitude_ticks(limit, pixels)
        )
        return scale

    def _fitted_limit(self) -> float:
        """Halved for as long as the peaks in view still fit, so that it seldom moves."""
        limit, document = amplitude_limit(self.workspace), self.workspace.document
        span = range(int(self.timeline.start), int(self.timeline.stop) + 1)
        fitting = self.workspace.display.style.fit_amplitude and document.ready
        if not fitting or self.timeline.width > _FITTED_FRAMES:
            return limit
        in_view = [take.audio.peaks(span, COARSE)[:2] for take in {*document.takes, *document.pair}]
        peak = max(np.abs(part[:, list(self.channels)]).max(initial=0) for part in in_view)
        return limit / 2 ** int(np.clip(np.log2(limit / 1.04 / peak), 0, 8)) if peak else limit

    def _show_samples(
        self, excerpt: waveforms.Excerpt, colours: tuple[str, ...], scale: waveforms.AmplitudeScale
    ) -> None:
        self.excerpt = excerpt
        lanes, count = excerpt.samples[0].shape
        x = np.tile(excerpt.frames, lanes)
        joined = np.tile(np.arange(count) < count - 1, lanes)
        spread = self.area.width() >= _DOT_PIXELS * self.timeline.width
        smooth = len(x) * len(colours) <= _SMOOTH_POINTS
        theme, single = self.workspace.theme, self._overlaid is None
        self._dots.clear()
        for curve, samples, clipped, rebuilt, colour in zip(
            self._curves, excerpt.samples, excerpt.clipped, excerpt.rebuilt, colours, strict=False
        ):
            y = ((np.arange(lanes)[:, None] + 0.5 - scale.height(samples) / 2) / lanes).ravel()
            curve.setData(x, y, connect=joined, pen=pg.mkPen(colour, width=1), antialias=smooth)
            curve.show()
            flat, new = (mask.ravel() & single for mask in (clipped, rebuilt))
            if spread:
                self._dots.addPoints(x[~flat & ~new], y[~flat & ~new], brush=pg.mkBrush(colour))
                self._dots.addPoints(x[new], y[new], brush=pg.mkBrush(theme.rebuilt))
            self._dots.addPoints(
                x[flat], y[flat], brush=pg.mkBrush(theme.clipped), size=5 if spread else 3
            )
            if new.any():
                peaks, pen = joined & (new | np.roll(new, -1)), pg.mkPen(theme.rebuilt, width=1)
                self._rebuilt.setData(x, y, connect=peaks, pen=pen, antialias=smooth)
                self._rebuilt.show()
        self._dots.show()


_StyledExcerpt = tuple[waveforms.Excerpt, tuple[str, ...], waveforms.AmplitudeScale]


def _styled_excerpt(
    takes: tuple[Marked, ...],
    colours: tuple[str, ...],
    scale: waveforms.AmplitudeScale,
    canvas: Canvas,
    monitor: Monitor,
) -> _StyledExcerpt:
    return waveforms.excerpt(takes, canvas, monitor), colours, scale

"""The Inside tab: step through the iterations of the frame at the playhead."""

from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QSlider, QVBoxLayout, QWidget

from spare_engine.edits.take import Take
from spare_engine.errors import SpareError
from spare_engine.methods.settings import ITERATIVE
from spare_engine.region import clock
from spare_engine.steps.noise.options import Denoise
from spare_engine.steps.step import MethodStep
from spare_engine.study.gain_maps import GainMaps
from spare_engine.study.iterations import Trace
from spare_gui.controls import ElidedLabel, button, tool_button
from spare_gui.inside.column import TraceColumn
from spare_gui.inside.maps import GainMapsView
from spare_gui.inside.traces import map_take, trace_take
from spare_gui.inside.words import PHASES
from spare_gui.look.scales import PROJECTED, SMALL, sized
from spare_gui.text import plain_label, tooltip
from spare_gui.views.waveform import Waveform
from spare_gui.workspace import Workspace

_FRAME_MS = 50
_PLAY_SECONDS = 15  # For a whole run, at the most.


class InsideTab(QWidget):
    """The slider counts phases, of which each iteration has three."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._queue = workspace.jobs.queue()
        self._moment = workspace.timeline.playhead
        self._asked: object = None
        self.picker = Waveform(workspace)
        self.picker.hide_axes(46)
        self.picker.setToolTip(tooltip("Click to pick the moment to look into."))
        self.place, self.message = ElidedLabel(), plain_label(wrap=True)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.both = QCheckBox("Plain beside social")
        self.mapped = QCheckBox("Gain maps")
        self.mapped.setToolTip(tooltip("Show what PEW and the speech network would each keep."))
        self.maps = GainMapsView(workspace)
        self.columns = [TraceColumn(workspace) for _ in ITERATIVE]
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setPageStep(10 * len(PHASES))
        self.slider.setAccessibleName("Iteration")
        self.buttons = {
            "Back": button("Back", "Go one step back.", partial(self._step, -1)),
            "Step": button(
                "Step", "Project, shrink, check: go one step on.", partial(self._step, 1)
            ),
            "Play": button("Play", "Run through the iterations.", self._toggle_playing),
        }
        self.buttons["Play"].setCheckable(True)
        self._player = QTimer(self, interval=_FRAME_MS)
        self._player.timeout.connect(self._advance)
        self._soon = QTimer(self, singleShot=True)
        self._soon.timeout.connect(self._update)
        self._lay_out()
        self.slider.valueChanged.connect(self._show_step)
        for name in ("signal", "spectrum"):
            first, second = (getattr(column, name).view for column in self.columns)
            for one, other in ((first, second), (second, first)):
                one.sigRangeChangedManually.connect(
                    lambda _, one=one, other=other: other.setXRange(*one.viewRange()[0], padding=0)
                )
        for column in self.columns:
            column.convergence.scrubs.connect(self._go_to_iteration)
        for signal in (
            *(workspace.plan.changed, workspace.patterns.changed, workspace.document.changed),
            *(workspace.display.changed, self.both.toggled, self.mapped.toggled),
        ):
            signal.connect(self._refresh)
        workspace.timeline.sought.connect(self._follow_playhead)
        workspace.display.changed.connect(self._restyle)
        self._say("")

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():
            self._asked = None
            self._queue.drop()
            self._say("")

    def _lay_out(self) -> None:
        top, columns, bottom = QHBoxLayout(), QHBoxLayout(), QHBoxLayout()
        top.addWidget(self.place, 1)
        top.addWidget(self.both)
        top.addWidget(self.mapped)
        top.addWidget(tool_button(self._workspace.actions["large"]))
        for widget in (self.message, *self.columns, self.maps):
            columns.addWidget(widget, 1)
        for control in (*self.buttons.values(), self.slider):
            bottom.addWidget(control)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(SMALL, 0, 0, 0)
        layout.setSpacing(SMALL)
        layout.addWidget(self.picker)
        layout.addLayout(top)
        layout.addLayout(columns, 1)
        layout.addLayout(bottom)

    def _follow_playhead(self) -> None:
        self._moment = self._workspace.timeline.playhead
        self._refresh()

    def _refresh(self, *_: object) -> None:
        self._soon.start(0)

    def _update(self) -> None:
        workspace, source = self._workspace, self._workspace.plan.source
        if not self.isVisible() or source is None or not workspace.document.ready:
            return
        step = workspace.plan.settings()
        loopless = step.method == "network"
        mapping = isinstance(step, Denoise) and (loopless or self.mapped.isChecked())
        self.mapped.setVisible(isinstance(step, Denoise) and not loopless)
        for control in (self.both, *self.buttons.values(), self.slider):
            control.setVisible(not mapping)
        if mapping:
            assert isinstance(step, Denoise)
            self._map(source, step)
        else:
            self._trace(source, step)

    def _map(self, source: Take, step: Denoise) -> None:
        request = (source, step, self._moment, self._workspace.channels[0])
        if request != self._asked:
            self._asked = request
            self._queue.drop()
            self._queue.submit(partial(map_take, *request), self._show_maps, failed=self._failed)

    def _trace(self, source: Take, step: MethodStep) -> None:
        workspace = self._workspace
        default = step.method == type(step).method
        single = "social" if default else step.method  # The default must have a lesson too.
        methods = ITERATIVE if self.both.isChecked() else (single,)
        variants = tuple(workspace.plan.settings(method=method) for method in methods)
        problem = workspace.patterns.problem if "social" in methods else ""
        request = (source, workspace.document.original, variants, self._moment, workspace.channels)
        if (request, problem) == self._asked:
            return
        self._asked = (request, problem)
        self._queue.drop()
        if problem:
            self._say(problem)
        else:
            self.place.setText("Running the loop…")
            self._queue.submit(
                partial(trace_take, *request), self._show_traces, failed=self._failed
            )

    def _failed(self, error: Exception) -> None:
        self._say(str(error))
        if not isinstance(error, SpareError):
            self._workspace.jobs.report(error)

    def _say(self, message: str) -> None:
        self.message.setText(message)
        self.place.setText("")
        self._set_traces([])

    def _show_maps(self, maps: GainMaps) -> None:
        self._say("")
        self.message.hide()
        self.maps.show_maps(maps)
        self.maps.show()
        start, stop = (clock(end / maps.rate, 1) for end in (maps.span.start, maps.span.stop))
        self._name_place(f"From {start} to {stop}", self._workspace.channels[0])

    def _name_place(self, place: str, channel: int) -> None:
        names = self._workspace.speakers
        which = f", channel {names[channel]}" if len(names) > 1 else ""
        self.place.setText(f"{place}{which}. Click above to pick another.")

    def _show_traces(self, answer: tuple[int, list[Trace]]) -> None:
        channel, traces = answer
        middle = (traces[0].start + len(traces[0].observed) / 2) / traces[0].rate
        self._name_place(f"The frame at {clock(middle)}", channel)
        self._set_traces(traces)

    def _set_traces(self, traces: list[Trace]) -> None:
        self._stop_playing()
        self.message.setVisible(not traces)
        self.maps.hide()
        for column, trace in zip(self.columns, [*traces, None, None], strict=False):
            column.start(trace, traces)
        for control in (*self.buttons.values(), self.slider):
            control.setEnabled(bool(traces))
        last = max((trace.steps[-1].number for trace in traces), default=1)
        self.slider.setRange(0, last * len(PHASES) - 1)
        self.slider.setValue(0)
        self._restyle()

    def _restyle(self) -> None:
        scale = PROJECTED if self._workspace.display.style.large_text else 1
        font = sized(scale)
        for widget in (self.place, self.message, self.both, self.mapped, *self.buttons.values()):
            widget.setFont(font)
        self.maps.use_font(font, scale)
        for column in self.columns:
            column.use_font(font, scale, 3 if self.both.isChecked() else 2)
            if column.trace:
                column.convergence.start(
                    column.trace, [one.trace for one in self.columns if one.trace]
                )
        self._show_step()

    def _show_step(self) -> None:
        iteration, phase = divmod(self.slider.value(), len(PHASES))
        for column in self.columns:
            column.show_iteration(iteration + 1, phase)

    def _go_to_iteration(self, number: int) -> None:
        self.slider.setValue(number * len(PHASES) - 1)

    def _step(self, by: int) -> None:
        self._stop_playing()
        self.slider.setValue(self.slider.value() + by)

    def _toggle_playing(self) -> None:
        if not self.buttons["Play"].isChecked():
            self._player.stop()
            return
        if self.slider.value() == self.slider.maximum():
            self.slider.setValue(0)
        self._player.start()

    def _advance(self) -> None:
        """By whole iterations, so that the text does not flicker between the phases."""
        last, now = (
            1 + value // len(PHASES) for value in (self.slider.maximum(), self.slider.value())
        )
        self._go_to_iteration(now + max(round(last * _FRAME_MS / 1000 / _PLAY_SECONDS), 1))
        if self.slider.value() == self.slider.maximum():
            self._stop_playing()

    def _stop_playing(self) -> None:
        self._player.stop()
        self.buttons["Play"].setChecked(False)

"""One method's trace: a title, three plots and a line of text."""

from bisect import bisect_right

from PySide6.QtCore import Qt
from PySide6.QtGui import QFont
from PySide6.QtWidgets import QSizePolicy, QVBoxLayout, QWidget

from spare_engine.study.iterations import Iteration, Trace
from spare_gui.controls import ElidedLabel
from spare_gui.inside import words as step_text
from spare_gui.inside.plots import ConvergencePlot, SignalPlot, SpectrumPlot
from spare_gui.look.scales import HAIR
from spare_gui.text import plain_label
from spare_gui.workspace import Workspace


class TraceColumn(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.trace: Trace | None = None
        self.step: Iteration | None = None
        self.title = ElidedLabel()
        self.text = plain_label(wrap=True)
        self.text.setAccessibleName("What this step does")
        self.text.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.signal, self.spectrum = SignalPlot(workspace), SpectrumPlot(workspace)
        self.convergence = ConvergencePlot(workspace)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(HAIR)
        layout.addWidget(self.title)
        for plot, stretch in ((self.signal, 4), (self.spectrum, 4), (self.convergence, 3)):
            layout.addWidget(plot, stretch)
        layout.addWidget(self.text)

    def use_font(self, font: QFont, scale: float, lines: int) -> None:
        bold = QFont(font)
        bold.setBold(True)
        self.title.setFont(bold)
        self.text.setFont(font)
        self.text.setFixedHeight(lines * self.text.fontMetrics().lineSpacing() + 2)
        for plot in (self.signal, self.spectrum, self.convergence):
            plot.use_font(font, scale)

    def start(self, trace: Trace | None, beside: list[Trace]) -> None:
        self.trace = trace
        self.setVisible(trace is not None)
        if trace:
            for plot in (self.signal, self.spectrum, self.convergence):
                plot.start(trace, beside)

    def show_iteration(self, number: int, phase: int) -> None:
        """A run that has ended by then stays on its last step."""
        trace = self.trace
        if trace is None:
            return
        step = self.step = trace.steps[
            max(bisect_right(trace.steps, number, key=lambda s: s.number) - 1, 0)
        ]
        phase = step_text.CHECK if number > trace.steps[-1].number else phase
        self.title.setText(step_text.title(trace, step))
        self.text.setText(step_text.explanation(trace, step, phase))
        self.signal.show_step(trace, step, projecting=phase == step_text.PROJECT)
        self.spectrum.show_step(trace, step, shrinking=phase == step_text.SHRINK)
        self.convergence.show_step(step, checking=phase == step_text.CHECK)

"""The plot of time against gain in docs/figures.md."""

import math
import os


def draw_time_against_gain(points, label, path):
    """`points` gives each name its gain in dB and its seconds per second."""
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    import pyqtgraph as pg  # noqa: PLC0415

    application = pg.mkQApp()
    pg.setConfigOptions(background="w", foreground="k", antialias=True)
    plot = pg.PlotWidget(labels={"left": f"{label} (dB)", "bottom": "Seconds per second of audio"})
    plot.showGrid(x=True, y=True, alpha=0.2)
    ticks = [(math.log10(value), f"{value:g}") for value in (0.03, 0.1, 0.3, 1, 3, 10)]
    plot.getAxis("bottom").setTicks([ticks])
    for name, (gain, cost) in points.items():
        colour = "#d55e00" if name.startswith("Fusion") else "#0072b2"
        plot.plot([math.log10(cost)], [gain], symbol="o", symbolBrush=colour, symbolPen=None)
        text = pg.TextItem(name, "k", anchor=(0.5, -0.25))
        text.setPos(math.log10(cost), gain)
        plot.addItem(text)
    plot.autoRange(padding=0.12)
    plot.resize(720, 420)
    plot.show()
    application.processEvents()
    plot.grab().save(path)

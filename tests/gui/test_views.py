"""What the plots show, and moving about in them."""

import threading

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QAction, QContextMenuEvent, QImage, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QMenu,
    QWidget,
)

from spare_engine.files.disk_audio import DiskAudio
from spare_gui.drawing.spectra import level_palette
from spare_gui.views.plot import Plot
from tests.signals import RATE, stereo


def pixels(plot, colour):
    """How many pixels of the plot, as it is on the screen, have the colour."""
    image = plot.grab().toImage().convertToFormat(QImage.Format.Format_RGB32)
    return int(np.sum(np.frombuffer(image.constBits(), np.uint32) == int("ff" + colour[1:], 16)))


def wheel(plot, place, notches, modifier=Qt.KeyboardModifier.NoModifier):
    turn, none, phase = QPoint(0, 120 * notches), Qt.MouseButton.NoButton, Qt.ScrollPhase(0)
    event = QWheelEvent(
        QPointF(place), QPointF(place), QPoint(), turn, none, modifier, phase, False
    )
    QApplication.sendEvent(plot.viewport(), event)


@pytest.mark.draft
def test_clipped_samples_are_marked_and_rebuilt_ones_shown(user, clipped):
    theme = user.workspace.theme
    assert pixels(user.waveform, theme.clipped) > 1000
    assert pixels(user.waveform, theme.rebuilt) == 0
    user.run()
    assert pixels(user.waveform, theme.clipped) == 0
    assert pixels(user.waveform, theme.rebuilt) > 1000


def test_zoom_and_scroll_move_both_plots(user, clipped):
    timeline, spectrogram = user.timeline, user.window.stage.listen.spectrogram
    place = user.point(user.waveform, 1.5)
    under_the_mouse = user.waveform.frame_at(place.x())
    wheel(user.waveform, place, 3)
    assert timeline.width == pytest.approx(2 * RATE / 1.4**3)
    assert user.waveform.frame_at(place.x()) == pytest.approx(under_the_mouse)
    start, width = timeline.start, timeline.width
    wheel(spectrogram, place, 1, Qt.KeyboardModifier.ShiftModifier)
    assert timeline.start == pytest.approx(start - 0.15 * width)
    user.press("+", "+", "-")
    assert timeline.width == pytest.approx(width / 2)
    user.drag(0.4, 0.5, user.window.stage.overview)
    user.wait()
    assert (timeline.start + timeline.stop) / 2 == pytest.approx(0.5 * RATE, abs=40)
    for plot in (user.waveform, spectrogram):
        assert plot.view.viewRange()[0] == pytest.approx([timeline.start, timeline.stop])
        assert (plot.picture.start, plot.picture.stop) == (timeline.start, timeline.stop)
    assert (user.waveform.area.left(), user.waveform.area.right()) == (
        spectrogram.area.left(),
        spectrogram.area.right(),
    )
    user.press("0")
    assert (timeline.start, timeline.stop) == (0, 2 * RATE)


@pytest.mark.parametrize("log", [False, True])
def test_the_readout_gives_time_frequency_and_level_in_each_lane(user, log):
    user.open(0.1 * np.sin(2 * np.pi * np.arange(2 * RATE)[:, None] * [1000, 2500] / RATE))
    if not log:
        user.press("G")
        user.wait()
    plot = user.window.stage.listen.spectrogram
    for lane, hertz in enumerate((1000, 2500)):
        height = np.log(hertz / 30) / np.log(4000 / 30) if log else hertz / 4000
        QTest.mouseMove(plot.viewport(), user.point(plot, 1, (lane + 1 - height) / 2))
        time, frequency, _, level = user.window.status.readout.text().split(" · ")
        assert float(time[2:]) == pytest.approx(1, abs=0.01)
        number, unit = frequency.split()
        assert float(number) * (1000 if unit == "kHz" else 1) == pytest.approx(hertz, rel=0.05)
        assert float(level.split()[0]) == pytest.approx(-20, abs=7)
    assert plot.picture.values.max() == pytest.approx(-20, abs=0.1)


def test_the_colour_range_and_the_channel_choice(user, clipped):
    stage = user.window.stage
    plot = stage.listen.spectrogram
    darkest = f"#{level_palette()[0] & 0xFFFFFF:06x}"
    dark = pixels(plot, darkest)
    user.type(stage.colour_bar.floor, "-30")
    user.wait()
    assert pixels(plot, darkest) > 2 * dark + 1000
    user.choose(stage.channel, "Show R")
    user.click_at(1)
    user.press(*"+" * 8)
    user.wait()
    excerpt = user.waveform.excerpt
    assert_array_equal(excerpt.samples[0], [clipped[excerpt.frames, 1]])


def test_jumps_between_clipped_runs(user):
    signal = 0.4 * stereo(2)
    signal[1020:1030, 0] = signal[1100:1110, 0] = 0.5
    signal[9000:9700, 1] = -0.5
    user.open(signal)
    places = []
    for key in ("N", "N", "N", "N", "Shift+N", "Shift+N"):
        user.press(key)
        user.wait()
        places.append(user.timeline.playhead)
        assert user.timeline.start < places[-1] < user.timeline.stop
    assert places == [1020, 1100, 9000, 9000, 1100, 1020]


def test_compare_runs_fusion_too_when_it_is_chosen(launch):
    user = launch(None, "draft")
    user.open(stereo(1))
    user.degrade("Clip to a target SDR", 10)
    user.run("compare")
    shown = [plot.caption for plot in user.window.stage.page("Compare").spectrograms]
    assert shown == ["Original", "Plain declip", "Social declip", "Fusion declip"]


def test_compare_shows_four_takes_on_one_axis_and_scale(user):
    user.open(stereo(2))
    user.degrade("Clip to a target SDR", 10)
    user.run("compare")
    view, takes = user.window.stage.page("Compare"), user.document.takes
    assert user.names == ["Original", "Clipped", "Plain declip", "Social declip"]
    assert user.document.pair == takes[2:]
    assert [plot.caption for plot in view.spectrograms if plot.isVisible()] == user.names
    assert np.ptp([plot.area.width() for plot in view.spectrograms]) < 3

    place = user.point(view.spectrograms[2], 1)
    QTest.mouseMove(view.spectrograms[2].viewport(), place)
    assert user.timeline.hover == pytest.approx(RATE, abs=100)
    wheel(view.spectrograms[2], place, 18)
    user.wait()
    assert {plot.picture.start for plot in view.spectrograms} == {user.timeline.start}
    excerpt = view.waveforms.excerpt
    for take, samples in zip(takes, excerpt.samples, strict=True):
        assert_array_equal(samples.T, take.audio[:][excerpt.frames])

    user.choose(view.boxes[3], "None")
    user.wait()
    assert sum(plot.isVisible() for plot in view.spectrograms) == 3


def test_difference_mean_spectra_and_error(user):
    user.open(stereo(2))
    user.degrade("Add white noise", 10)
    user.run("compare")
    view = user.window.stage.page("Compare")
    bar = view.tabs.tabBar()

    def show(tab):
        QTest.mouseClick(bar, Qt.MouseButton.LeftButton, pos=bar.tabRect(tab).center())
        user.wait()

    show(1)
    user.choose(view.difference.boxes[0], "Noisy")
    user.wait()
    assert np.median(view.difference.plot.picture.values) > 10  # Social is the closer,
    user.choose(view.difference.measure, "Louder")
    user.wait()
    assert np.median(view.difference.plot.picture.values) < -10  # and the quieter.
    show(2)
    original, hissing, _, social = (
        curve[-100:].mean() for curve in view.mean_spectra.curves.answer[1]
    )
    assert original + 10 < social < hissing - 10
    show(3)
    hissing, _, social = (curve.mean() for curve in view.error.curves.answer[1])
    assert hissing == pytest.approx(20 * np.log10(stereo(2).std()) - 10, abs=0.3)
    assert social < hissing - 5


def test_views_save_as_png(user, clipped):
    size = user.window.stage.size()
    user.press("Ctrl+Shift+P")
    user.choose_file(user.folder / "stage")
    assert QImage(user.folder / "stage.png").size() == size
    event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, QPoint(99, 50), QPoint(99, 50))
    QApplication.sendEvent(user.waveform.viewport(), event)
    size = user.waveform.size()
    user.menu(user.waveform.findChild(QMenu), "PNG")
    user.choose_file(user.folder / "plot.png")
    assert QImage(user.folder / "plot.png").size() == size


def test_the_windows_thread_reads_no_audio(user, monkeypatch):
    threads, read = set(), DiskAudio.__getitem__

    def watched(self, frames):
        threads.add(threading.get_ident())
        return read(self, frames)

    monkeypatch.setattr(DiskAudio, "__getitem__", watched)
    user.open(stereo().clip(-0.5, 0.5))
    user.run("compare")
    user.press("N", "M", "Space", "Ctrl+1", "R")
    user.wait()
    assert threads
    assert threading.get_ident() not in threads


def test_many_redraws(user, clipped):
    """One release of PySide6 aborts within 150 of them."""
    for step in range(200):
        user.timeline.zoom(1.5 if step % 40 < 20 else 1 / 1.5)
        user.window.stage.repaint()
        QApplication.processEvents()
    user.wait()
    assert pixels(user.waveform, user.workspace.theme.wave) > 1000


def test_the_window_fits_a_small_screen_and_names_its_controls(user, clipped):
    user.run("compare")
    user.click(user.form.advanced)
    least = user.window.minimumSizeHint()
    assert least.width() <= 1000
    assert least.height() <= 540
    kinds = (QAbstractButton, QAbstractSpinBox, QComboBox, Plot)
    controls = [
        w for w in user.window.findChildren(QWidget) if isinstance(w, kinds) and w.isVisible()
    ]
    assert len(controls) > 40
    assert [w for w in controls if not (w.accessibleName() or w.property("text"))] == []


def test_each_key_is_in_a_menu_and_has_one_meaning(user, clipped):
    bar = user.window.menuBar()
    listed = [action for menu in bar.findChildren(QMenu) for action in menu.actions()]
    keys = [key.toString() for action in listed for key in action.shortcuts()]
    assert len(keys) == len(set(keys))
    assert {"Space", "+", "-", "Home", "Ctrl+O", "Ctrl+Z", "1"} <= set(keys)
    assert all(a in listed for a in user.window.findChildren(QAction) if a.shortcuts())

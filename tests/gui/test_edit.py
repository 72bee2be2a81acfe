"""Selections, single channels, markers, meters and the monitor."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PySide6.QtCore import QPoint
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMenu

from spare_engine.files.format import Format
from spare_engine.files.metadata import Marker, Metadata
from spare_engine.files.writer import export
from spare_gui.takes.edit_list import PLACE
from tests.engine.files.helpers import read
from tests.gui.user import LEFT
from tests.signals import RATE, stereo, tones


def seconds(user):
    return pytest.approx(
        np.array([user.timeline.selection.start, user.timeline.selection.stop]) / RATE, abs=0.006
    )


def test_either_edge_of_a_selection_can_be_dragged(user, clipped):
    user.drag(0.5, 1)
    user.drag(1, 1.5)
    assert seconds(user) == [0.5, 1.5]
    user.drag(0.5, 1.8)
    assert seconds(user) == [1.5, 1.8]
    user.drag(0.2, 0.4)
    assert seconds(user) == [0.2, 0.4]


def test_a_selection_is_typed(user, clipped):
    start, end, length = user.window.stage.selection.boxes.values()
    user.type(start, "0:00.25")
    assert user.timeline.selection == range(2000, 16000)
    user.type(length, ".5")
    assert (user.timeline.selection, end.text()) == (range(2000, 6000), "0:00.750")
    user.type(start, "1")
    user.type(end, "99")
    assert user.timeline.selection == range(8000, 16000)
    user.timeline.select(range(1001, 2003))
    start.setFocus()
    end.setFocus()
    assert user.timeline.selection == range(1001, 2003)


def test_keys_extend_a_selection_from_its_moving_edge(user, clipped):
    user.timeline.seek(8000)
    user.press("Shift+Right", "Shift+Right", "Shift+Left")
    assert user.timeline.selection == range(8000, 8320)
    user.press("Shift+Left", "Shift+Left", "Shift+Left")
    assert user.timeline.selection == range(7360, 8000)
    user.press("Shift+End")
    assert user.timeline.selection == range(7360, 16000)


@pytest.mark.draft
def test_one_channel_is_restored_and_then_the_other(user, clipped):
    user.run()
    both = user.audio
    user.choose(user.window.panel.channel, "L")
    user.run()
    assert_array_equal(user.audio, np.column_stack([both[:, 0], clipped[:, 1]]))
    assert user.cells(PLACE) == ["L"]
    user.choose(user.window.panel.channel, "R")
    user.run()
    assert_array_equal(user.audio, both)
    user.press("Ctrl+Shift+S")
    user.choose_file(user.folder / "work.spare")
    user.window.opening.open(user.folder / "work.spare")
    user.wait()
    assert user.cells(PLACE) == ["L", "R"]


def test_the_lanes_of_surround_sound_have_their_names(user):
    user.open(np.tile(stereo(), 3))
    box = user.window.panel.channel
    assert list(map(box.itemText, range(box.count()))) == ["All", "L", "R", "C", "LFE", "Ls", "Rs"]


def test_markers_are_shown_edited_saved_and_exported(user):
    format = Format(
        RATE, 1, "FLOAT", metadata=Metadata(markers=(Marker(4000, "<b>One"), Marker(6000, "Two")))
    )
    export(tones(2)[:, None], RATE, user.folder / "in.wav", "FLOAT", source=format)
    user.window.opening.open(user.folder / "in.wav")
    user.wait()
    strip = user.window.stage.markers
    user.press("]", "]", "[")
    assert user.timeline.playhead == 4000
    user.timeline.seek(12000)
    user.press("Ctrl+M")
    QTest.mouseDClick(strip.viewport(), LEFT, pos=user.point(strip, 1.51))
    user.type(strip.editor, "Solo 2")
    user.drag(0.51, 1.01, strip)
    place = user.point(strip, 0.76)
    event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, place, QPoint(99, 50))
    QApplication.sendEvent(strip.viewport(), event)
    user.menu(strip.findChild(QMenu), "Delete")
    markers = user.document.markers
    assert [(round(one.frame, -2), one.name) for one in markers] == [
        (8000, "<b>One"),
        (12000, "Solo 2"),
    ]
    user.press("Ctrl+Z")
    assert len(user.document.markers) == 3
    user.press("Ctrl+Y")
    assert "markers" in user.window.opening.at_stake
    user.export("out.wav")
    assert read(user.folder / "out.wav")[1].format.metadata.markers == markers
    assert not user.window.opening.at_stake
    user.press("Ctrl+S")
    user.choose_file(user.folder / "work.spare")
    user.open(tones(), "other.wav")
    assert not strip.isVisible()
    user.window.opening.open(user.folder / "work.spare")
    user.wait()
    assert user.document.markers == markers


def test_the_levels_are_those_of_the_take_or_the_selection(user):
    wave = np.sin(np.pi / 4 + np.pi / 2 * np.arange(48000 * 2)) * np.repeat([0.1, 0.5], 48000)
    user.open(wave * np.hanning(len(wave)) ** 0.01, rate=48000)
    levels = user.window.stage.selection.levels
    assert levels.text().startswith("Peak -9.0 dBFS · -5.")
    user.timeline.select(range(4800, 43200))
    user.wait()
    assert levels.text().startswith("Peak -23.0 dBFS · -")
    assert levels.text().endswith("-19.7 LUFS")


def test_the_volume_changes_what_is_played_and_is_remembered(launch):
    user = launch()
    user.open(tones() / 2)
    user.press("Ctrl+Down", "Ctrl+Down", "Ctrl+Down", "Ctrl+Up")
    assert user.player.cue.gain == pytest.approx(10 ** (-6 / 20))
    user.window.close()
    assert launch().window.transport.volume.amount.text() == "-6 dB"

"""Two jobs from the recording to the files, and the parts of the window that they need."""

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose, assert_array_equal
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from scipy.signal import resample_poly

from spare_engine.cli.commands import main
from spare_engine.files.metadata import Marker, joined
from spare_engine.files.reader import Reader
from spare_engine.metering import measure
from spare_gui.views.marker_strip import MarkerStrip
from tests.engine.export.test_order import COVER
from tests.engine.steps.room_tone.test_room_tone import AUDIO, ROOM
from tests.gui.test_presets import check_remake
from tests.gui.test_projects import reopen
from tests.gui.test_views import pixels
from tests.signals import duet, interview, noisy, stereo

RATE = 16000


@pytest.fixture
def user(launch):
    return launch(None, "draft")


def metadata(path):
    with Reader(path) as reader:
        return reader.format.metadata


def test_an_interview_leaves_as_an_even_tagged_mono_podcast(user):
    user.open(interview(RATE), rate=RATE)
    card = user.cards["level"]
    assert (user.ticked, card.possible.isVisible()) == ([], True)
    assert card.found.text() == "The voices differ by 20 LU"
    user.click(card.tick)
    user.wait()
    assert pixels(user.waveform, user.workspace.theme.levelling) > 100
    user.run()
    user.command("File", "Export")
    dialog = user.dialog()
    user.choose(dialog.choices.destination, "Podcast")
    QTest.keyClicks(dialog.tags.fields["TITLE"], "Episode <1>")
    (user.folder / "cover.png").write_bytes(COVER)
    user.click(dialog.tags.choose)
    user.choose_file(user.folder / "cover.png")
    user.click(dialog.go)
    user.wait()
    (path,) = user.folder.glob("*.mp3")
    sound, rate = soundfile.read(path, always_2d=True)
    readings = measure(sound, rate, ["1"])
    assert (sound.shape[1], readings.lufs) == (1, pytest.approx(-16, abs=0.3))
    assert readings.true_peak < 10 ** (-1 / 20)
    turns = (sound[4 * turn * rate :][: 3 * rate] for turn in range(4))
    assert np.ptp([measure(turn, rate, ["1"]).lufs for turn in turns]) < 2
    found = metadata(path)
    assert (joined(found.tags)["TITLE"], found.pictures[0].data) == ("Episode <1>", COVER)
    user.command("File", "Export")
    dialog = user.dialog()
    assert (dialog.choices.destination.currentText(), dialog.path.suffix) == ("Podcast", ".mp3")
    assert dialog.tags.fields["TITLE"].text() == ""
    dialog.reject()


def test_a_side_leaves_as_named_faded_dithered_tracks(user):
    song, gap = 0.3 * duet(4, RATE), np.zeros((2 * RATE, 2))
    side = noisy(resample_poly(np.vstack([gap, gap, song, gap, song]), 6, 1), 1e-4)
    user.open(side, rate=96000, subtype="PCM_24")
    user.command("Edit", "Find tracks")
    user.wait()
    assert user.message.startswith("2 tracks. What is hatched is left out.")
    strip = user.window.stage.findChild(MarkerStrip)
    for marker, name in zip(user.document.markers[1:], ("AC/DC", "CON"), strict=True):
        place = QPoint(int(strip.x_of(marker.frame)) + 3, strip.height() // 2)
        QTest.mouseDClick(strip.viewport(), Qt.MouseButton.LeftButton, pos=place)
        user.type(strip.editor, name)
    user.drag(13, 14.5)
    user.command("Edit list", "Fade")
    user.wait()
    user.command("File", "Export")
    dialog = user.dialog()
    user.choose(dialog.choices.destination, "CD")
    user.choose(dialog.choices.format, "FLAC")
    user.click(dialog.choices.split)
    QTest.keyClicks(dialog.tags.fields["ALBUM"], "Side A")
    dialog.file.setText(str(user.folder / "side.flac"))
    assert dialog.outcome.text().startswith("2 tracks, in the folder side.")
    user.click(dialog.go)
    user.wait()
    files = sorted((user.folder / "side").iterdir())
    assert [one.name for one in files] == ["01 AC_DC.flac", "02 CON.flac", "side.cue"]
    assert joined(metadata(files[0]).tags) == {
        "ALBUM": "Side A",
        "TITLE": "AC/DC",
        "TRACKNUMBER": "1",
    }
    info, last = soundfile.info(files[1]), soundfile.read(files[1], dtype="int16")[0]
    assert (info.samplerate, info.subtype) == (44100, "PCM_16")
    assert set(np.unique(last[-40:])) == {-1, 0, 1}  # Faded out, to nothing but dither.
    user.press("Ctrl+S")
    user.choose_file(user.folder / "side.spare")
    again = user.folder / "again"
    flags = ["--for", "cd", "--format", "flac", "--split"]
    assert main(["render", str(user.folder / "side.spare"), "-o", str(again), *flags]) == 0
    assert_array_equal(soundfile.read(again / "02 CON.flac", dtype="int16")[0], last)


def test_a_stretch_is_left_out_and_labels_go_out_and_come_in(user):
    user.open(stereo(4))
    user.drag(1, 2)
    span = user.workspace.timeline.selection
    user.command("Edit", "Leave the selection out")
    assert user.document.markers == (Marker(span.start, "Left out", True), Marker(span.stop))
    user.command("File", "Export labels")
    user.choose_file(user.folder / "a.txt")
    user.press("Ctrl+Z")
    user.command("File", "Import labels")
    user.choose_file(user.folder / "a.txt")
    marked = [(one.frame, one.left_out) for one in user.document.markers]
    assert marked == [(0, False), (span.start, True), (span.stop, False)]
    (user.folder / "b.txt").write_text("soon")
    user.command("File", "Import labels")
    user.choose_file(user.folder / "b.txt")
    assert user.message.startswith("Line 1 of b.txt is no label")


def test_a_mix_that_cancels_is_told_of_before_it_is_written(user):
    user.open(stereo(2)[:, :1] * [1, -1])
    user.command("File", "Export")
    dialog = user.dialog()
    user.choose(dialog.choices.channels, "Mono, mixed")
    user.until(lambda: "cancel each other" in dialog.outcome.text())
    user.choose(dialog.choices.channels, "Mono, from R")
    user.until(lambda: "The level stays" in dialog.outcome.text())
    assert "cancel" not in dialog.outcome.text()
    user.export("right.wav")
    assert_array_equal(soundfile.read(user.folder / "right.wav")[0], user.audio[:, 1])


def test_room_tone_comes_from_the_pauses_or_from_a_selection(user):
    user.open(AUDIO, rate=RATE)
    user.drag(4.2, 6.8)
    user.click(user.window.stage.listen.beside.buttons["room_tone"])
    user.wait()
    inside = slice(5 * RATE, 6 * RATE)
    assert_allclose(user.audio[inside].std(), ROOM.std(), rtol=0.15)
    user.drag(0.5, 2.5)
    user.click(user.window.panel.header.forms["room_tone"].editors["noise"].learn)
    user.until(lambda: user.audio[inside, 0].std() > 10 * ROOM.std())
    user.wait()
    check_remake(user)
    audio = user.audio
    user.press("Ctrl+S")
    user.choose_file(user.folder / "work.spare")
    reopen(user, user.folder / "work.spare")
    assert_array_equal(user.audio, audio)

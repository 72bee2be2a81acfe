"""The Export dialog."""

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose, assert_array_equal

from spare_engine.metering import measure
from tests.engine.files.helpers import RIVAL, append_chunks, chunks_in, rival_appears
from tests.signals import RATE, tones

pytestmark = pytest.mark.draft


@pytest.fixture
def overs(user):
    """The dialog, for a 16-bit recording whose rebuilt peaks pass full scale."""
    user.open((2 * tones()).clip(-1, 1), subtype="PCM_16")
    user.run()
    user.press("Ctrl+E")
    user.wait()
    return user.dialog()


def written(user, name="out.wav"):
    return soundfile.read(user.folder / name, always_2d=True)[0]


@pytest.mark.parametrize(
    ("typed", "choices", "name", "subtype"),
    [
        ("out.wav", (), "out.wav", "FLOAT"),
        ("out", ("FLAC", "16 bit"), "out.flac", "PCM_16"),
        ("take 1.5", (), "take 1.5.wav", "FLOAT"),
        ("out.flac", (), "out.flac", "PCM_24"),
        ("out.AIF", (None, "16 bit"), "out.AIF", "PCM_16"),
    ],
)
def test_export(user, clipped, typed, choices, name, subtype):
    user.run()
    user.click(user.window.transport.buttons["export"])
    user.export(typed, *choices)
    assert soundfile.info(user.folder / name).subtype == subtype
    assert_allclose(written(user, name), user.audio, atol=5e-5)
    assert user.window.close()


@pytest.mark.parametrize("format", ["RF64", "AIFF", "Ogg Vorbis", "MP3"])
def test_export_offers_each_format(user, format):
    user.open(tones() / 2)
    user.export("out", format)
    path = user.folder / f"out.{format.split()[0].lower()}"
    assert soundfile.info(path).format == format.split()[0].upper()
    assert_allclose(soundfile.read(path)[0], tones() / 2, atol=0.05)


def test_export_keeps_the_format_depth_and_metadata_or_says_so(user):
    path, loop = user.folder / "in.aif", (b"INST", bytes(range(20)))
    soundfile.write(path, tones().clip(-0.5, 0.5), 8000, "PCM_32", format="AIFF")
    append_chunks(path, [loop])
    user.window.opening.open(path)
    user.wait()
    user.run()
    user.press("Ctrl+E")
    suggested = user.dialog().path
    user.export(suggested)
    assert (suggested.suffix, soundfile.info(suggested).subtype) == (".aif", "PCM_32")
    assert loop in chunks_in(suggested)
    assert "Not kept" not in user.message
    user.export("out.flac")
    assert user.message == "Exported out.flac. Not kept: loops and sampler settings."


def test_turning_down_is_told_with_its_figure_before_anything_is_written(user, overs):
    peak = np.abs(user.audio).max()
    down = f"{20 * np.log10(peak) + 0.1:.1f} dB"
    assert overs.choices.peaks["gain"].text() == f"Turn everything down by {down}"
    assert f"{down} quieter" in overs.outcome.text()
    assert [path.name for path in user.folder.iterdir()] == ["in.wav"]
    user.export("out.wav")
    assert_allclose(written(user), user.audio / peak * 10 ** (-0.1 / 20), atol=5e-5)


def test_overs_are_kept_in_float_where_the_format_has_it(user, overs):
    user.choose(overs.choices.format, "FLAC")
    assert not overs.choices.peaks["float"].isEnabled()
    user.choose(overs.choices.format, "WAV")
    user.click(overs.choices.peaks["float"])
    user.export("out.wav")
    assert_array_equal(written(user), user.audio)


def test_the_limiter_and_a_loudness(user, overs):
    choices = overs.choices
    user.click(choices.peaks["limit"])
    user.click(choices.aim)
    choices.ceiling.setValue(-9)
    choices.loudness.setValue(-18)
    user.export("out.wav")
    readings = measure(written(user), RATE, ["1"])
    assert 20 * np.log10(readings.true_peak) == pytest.approx(-9.03, abs=0.03)
    assert readings.lufs == pytest.approx(-18, abs=0.1)
    assert "gave -18.0 LUFS. The limiter took" in user.message


def test_the_selection_and_what_was_removed(user, clipped):
    user.run()
    user.drag(0.5, 1)
    span = slice(user.timeline.selection.start, user.timeline.selection.stop)
    removed = clipped - user.audio
    for row, (label, audio) in enumerate(
        (
            ("removed", removed),
            ("selection", user.audio[span]),
            ("selection-removed", removed[span]),
        ),
        1,
    ):
        user.press("Ctrl+E")
        dialog = user.dialog()
        user.choose(dialog.what, dialog.what.itemText(row))
        user.click(dialog.go)
        user.wait()
        assert_array_equal(written(user, f"in-fusion-declip-{label}.wav"), audio)
    assert "has not been exported" in user.window.opening.at_stake


def test_the_input_is_never_replaced_and_another_file_only_if_confirmed(user, clipped):
    user.run()
    user.export("in.wav")
    assert "is the input" in user.dialog().outcome.text()
    user.write(tones(), "old.wav")
    user.export("old.wav")
    assert len(written(user, "old.wav")) == len(tones())
    user.answer("Replace")
    user.wait()
    assert_array_equal(written(user, "old.wav"), user.audio)
    assert_array_equal(written(user, "in.wav"), clipped)


def test_choosing_the_file_sets_the_format(user, overs):
    user.click(overs.browse)
    user.choose_file(user.folder / "chosen.flac")
    assert (overs.path.name, overs.choices.format.currentText()) == ("chosen.flac", "FLAC")


def test_a_batch_has_the_same_choices(user):
    paths = [user.write(level * tones(), f"{level}.wav") for level in (0.1, 0.6)]
    user.press("Ctrl+O")
    user.choose_file(" ".join(f'"{path}"' for path in paths))
    dialog = user.window.batching.dialog
    user.choose(dialog.form.choices.format, "FLAC")
    user.click(dialog.form.choices.aim)
    user.click(dialog.start)
    user.wait()
    for path in paths:
        audio = written(user, f"restored/{path.stem}.flac")
        assert measure(audio, RATE, ["1"]).lufs == pytest.approx(-16, abs=0.05)


def test_a_file_that_appears_during_an_export_is_kept(user, monkeypatch):
    user.open(tones() / 2)
    rival_appears(monkeypatch, user.folder / "out.wav")
    user.export("out.wav")
    assert (user.folder / "out.wav").read_bytes() == RIVAL
    assert_array_equal(written(user, "out.new.wav"), user.audio)
    assert user.message.startswith("Exported out.new.wav. Another file took the name out.wav")

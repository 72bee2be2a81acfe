"""The transport, as heard at a stand-in for the sound device."""

import struct
import sys

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose

from spare_engine.metering import measure
from spare_gui.playback import device
from tests.signals import RATE, duet, noisy, stereo, tones

FADE = 40
REAL_LIBRARY = device._library


def hears(user, sound, expected):
    """Wait until the device plays a stretch of `expected`, and return where that ends."""
    windows = np.lib.stride_tricks.sliding_window_view(expected[:, 0], 60)
    found = []

    def match():
        latest = sound.played[-60:, 0]
        if len(latest) == 60 and latest.any():
            found.extend(np.flatnonzero(np.abs(windows - latest).max(axis=1) < 1e-5))
        return found

    user.until(match)
    return found[0] + 60


def test_play_from_a_click_to_the_end(user, clipped, sound):
    user.click_at(1.5)
    start = user.timeline.playhead
    user.press("Space")
    user.until(lambda: not user.player.playing)
    played = sound.played
    played = played[np.flatnonzero(played[:, 0])[0] :][: len(clipped) - start]
    assert_allclose(played[FADE:-FADE], clipped[start + FADE : -FADE])
    assert user.timeline.playhead == start


def test_the_meter_shows_the_level(user, clipped):
    user.press("L", "Space")
    user.until(lambda: max(user.window.transport.meter.levels) == pytest.approx(-6.02, abs=0.01))


def test_pause_keeps_the_place_and_stop_goes_back(user, sound):
    user.open(tones(300))
    buttons = user.window.transport.buttons
    user.click(buttons["play"])
    user.until(lambda: user.timeline.playhead > 1000)
    user.click(buttons["play"])
    paused = user.timeline.playhead
    user.until(lambda: not sound.played[-100:].any())
    user.click(buttons["play"])
    user.until(lambda: user.timeline.playhead > paused + 1000)
    user.click(buttons["stop"])
    assert user.timeline.playhead == paused > 1000
    user.press("Home")
    assert user.window.transport.clock.text() == "0:00.000"


@pytest.mark.draft
def test_switch_by_key_and_click_in_a_loop_and_hear_the_removed_signal(user, sound):
    user.open(noisy(duet(2), 0.02))
    recorded = user.audio
    user.run()
    restored = user.audio
    user.drag(0.5, 1)
    user.press("L", "Space")
    for switch, expected in (
        (lambda: user.press("1"), recorded),
        (lambda: user.press("X"), restored),
        (lambda: user.click(user.window.transport.sides[0]), recorded),
        (lambda: user.pick(1), restored),
        (lambda: user.press("R"), recorded - restored),
    ):
        switch()
        assert hears(user, sound, expected) - 30 in user.timeline.selection
    user.until(lambda: len(sound.played) > 2 * RATE)
    assert user.player.playing


@pytest.mark.draft
def test_repaired_peaks_do_not_clip_the_output(user, sound):
    user.open((2 * tones()).clip(-1, 1))
    recorded = user.audio
    user.run()
    peak = np.abs(user.audio).max()
    assert peak > 1.5
    user.press("L", "Space")
    hears(user, sound, user.audio / peak)
    user.press("X")
    hears(user, sound, recorded / peak)  # The same gain, so that the comparison is fair.
    assert np.abs(sound.played).max() <= 1


def test_a_file_far_over_full_scale_is_turned_down_and_mixed_by_its_own_layout(user, sound):
    path, tone = user.folder / "in.wav", tones()[:, None]
    soundfile.write(path, 400 * tone * [0, 0, 0, 1], RATE, "FLOAT", format="WAVEX")
    data = bytearray(path.read_bytes())
    struct.pack_into("<I", data, data.index(b"fmt ") + 28, 0x107)  # The last is the rear centre.
    path.write_bytes(data)
    user.window.opening.open(path)
    user.wait()
    user.press("L", "Space")
    hears(user, sound, tone / np.abs(tone).max() / (2 + 2**0.5))
    assert_allclose(*sound.played.T)


def test_space_plays_while_a_number_has_the_focus(user, clipped):
    user.type(user.window.stage.colour_bar.floor, "-90")
    user.press("Space")
    assert user.player.playing


def test_match_loudness(user, sound):
    user.open(stereo())
    user.degrade("Clip to a target SDR", 3)
    user.press("1")
    user.click(user.window.transport.buttons["match"])
    user.wait()
    clean, clipped = (take.audio[:] for take in user.document.takes)
    louder = measure(clean, RATE, "LR").lufs - measure(clipped, RATE, "LR").lufs
    assert user.player.cue.gain == pytest.approx(10 ** (-louder / 20), abs=0.01)
    user.press("L", "Space")
    hears(user, sound, user.player.cue.gain * clean)


def test_choose_the_output_device(user, clipped, sound):
    user.press("L", "Space")
    hears(user, sound, clipped)
    user.menu(user.workspace.actions.menus["devices"], "R&&D headphones")
    user.until(lambda: sound.streams[-1].device == 1)
    hears(user, sound, clipped)
    assert not sound.streams[0].running


def test_a_device_that_refuses_the_format_gets_another(user, sound):
    sound.takes = lambda rate, channels: (rate, channels) == (12000, 1)
    user.open(0.5 * np.sin(2 * np.pi * 1000 * np.arange(2 * RATE) / RATE)[:, None] * [1, 1])
    user.press("Space")
    user.until(lambda: not user.player.playing)
    played = sound.played[:, 0]
    assert np.abs(np.fft.rfft(played)).argmax() / len(played) * 12000 == pytest.approx(1000, abs=1)


def test_an_unplugged_device_is_reported_and_can_come_back(user, clipped, sound):
    user.press("L", "Space")
    hears(user, sound, clipped)
    sound.streams[0].running = False
    user.until(lambda: not user.player.playing)
    assert "has stopped" in user.message
    user.press("Space")
    user.until(lambda: len(sound.streams) == 2 and not user.window.status.sound.text())
    hears(user, sound, clipped)


def test_without_a_device_the_window_says_so_and_the_rest_works(launch, sound):
    sound.names = []
    user = launch()
    user.open(tones().clip(-0.5, 0.5))
    assert user.window.status.sound.text() == "Silent: No sound device was found"
    user.press("Space")
    user.until(lambda: "No sound device" in user.message)
    user.run()
    assert (len(user.names), user.player.playing) == (2, False)


def test_without_portaudio_the_window_names_it(launch, monkeypatch, tmp_path):
    (tmp_path / "sounddevice.py").write_text("raise OSError('PortAudio library not found')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "sounddevice", raising=False)
    monkeypatch.setattr(device, "_library", REAL_LIBRARY)
    user = launch()
    user.wait()
    assert user.window.status.sound.text() == "Silent: PortAudio is not installed"


@pytest.mark.draft
def test_a_blind_trial_shows_nothing_of_x_and_scores_the_answers(user, sound):
    user.open(noisy(duet(2), 0.05))
    user.run()
    shown = user.document.current
    user.press("Ctrl+B")
    dialog = user.dialog()
    dialog.rounds.setValue(6)
    user.wait()
    for number in range(6):
        assert dialog.status.text() == f"Round {number + 1} of 6"
        user.click(dialog.hear[1])
        side = [take.audio for take in user.document.pair].index(user.player.cue.audio)
        hears(user, sound, user.player.cue.audio[:] * np.float32(user.player.cue.gain))
        assert user.document.current is shown
        assert max(user.window.transport.meter.levels) == -60
        user.click(dialog.answers[side if number else 1 - side])
    assert dialog.status.text().startswith("5 of 6 right, p = 0.11.")
    user.answer("Close")
    assert (user.player.cue.audio, user.player.playing) == (shown.audio, False)

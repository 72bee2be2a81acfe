"""The mixer's samples, without a window or a device."""

import os
import subprocess
import sys
import threading
import time
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from spare_engine.files.containers.speakers import labels
from spare_engine.monitor import UNWATCHED
from spare_gui.playback.feed import Feed
from spare_gui.playback.loudness import loudness
from spare_gui.playback.mixer import Cue, Mixer, Seek
from tests.signals import RATE, sdr, stereo

FADE = 40


class Held:
    """An array that can be a key, as audio on disk can."""

    def __init__(self, samples):
        self.samples, self.shape = samples.astype(np.float32), samples.shape

    def __getitem__(self, frames):
        return self.samples[frames]


def sine(hertz, seconds=3, rate=RATE, phase=1):
    return np.sin(2 * np.pi * hertz * np.arange(seconds * rate) / rate + phase)[:, None]


def cue_for(audio, **changes):
    return replace(Cue(audio, range(audio.shape[0]), Seek(0)), **changes)


def play(mixer, cue, frames, block=77, *, fed=True):
    out = np.full((frames, mixer.feed.channels), np.nan, np.float32)
    for start in range(0, frames, block):
        while fed and mixer.feed.prepare(mixer.needs(cue)):
            pass
        mixer.render(out[start : start + block], cue)
    return out


@pytest.mark.parametrize("block", [1, 77, 5000])
def test_it_plays_the_samples_themselves_and_ends(block):
    audio, mixer = Held(stereo(1.2)), Mixer(Feed(RATE, RATE, 2))
    cue = cue_for(audio)
    out = play(mixer, cue, 10000, block)
    assert_array_equal(out[FADE : 9600 - FADE], audio[FADE:-FADE])
    assert not out[9600:].any()
    assert mixer.ended is cue.seek
    assert mixer.peaks == pytest.approx(np.abs(out).max(axis=0))


def test_a_switch_stays_at_the_same_sample_with_no_gap():
    first, second, mixer = Held(stereo()), Held(0.5 * stereo()), Mixer(Feed(RATE, RATE, 2))
    cue = cue_for(first, standby=(second,))
    play(mixer, cue, 1000)
    out = play(mixer, replace(cue, audio=second), 1000, fed=False)
    assert_array_equal(out[FADE:], second[1000 + FADE : 2000])
    ratio = out[:FADE] / first[1000 : 1000 + FADE]
    assert (np.diff(ratio, axis=0) < 0).all()
    assert 0.5 < ratio.min() < ratio.max() < 1


def test_the_callback_never_gives_way_to_another_thread():
    """Each time that it did, it would wait behind all the busy threads, and the sound would gap."""
    cue, mixer = cue_for(Held(stereo(1)), loop=True), Mixer(Feed(RATE, RATE, 2))
    out, turns, done = play(mixer, cue, 2000), [], threading.Event()

    def take_turns():
        while not done.wait(1e-4):
            turns.append(None)

    rival, interval = threading.Thread(target=take_turns), sys.getswitchinterval()
    sys.setswitchinterval(100)
    rival.start()
    try:
        while len(turns) < 20:
            time.sleep(0.001)
        turns.clear()
        for _ in range(1000):
            mixer.render(out, cue)
        taken = len(turns)
    finally:
        sys.setswitchinterval(interval)
        done.set()
        rival.join()
    assert taken == 0
    assert out.any()


def test_a_loop_keeps_exact_time():
    audio, mixer = Held(stereo(3)), Mixer(Feed(RATE, RATE, 2))
    out = play(mixer, cue_for(audio, span=range(7500, 8500), loop=True), 5000)
    for turn in out.reshape(5, 1000, 2):
        assert_array_equal(turn[FADE:], audio[7500 + FADE : 8500])


_FIRST, _SECOND = Held(sine(20)), Held(-sine(30))
changes = st.one_of(
    st.fixed_dictionaries({"audio": st.sampled_from([_FIRST, _SECOND])}),
    st.fixed_dictionaries({"playing": st.booleans()}),
    st.fixed_dictionaries({"loop": st.booleans()}),
    st.fixed_dictionaries({"gain": st.floats(0, 1)}),
    st.fixed_dictionaries({"seek": st.builds(Seek, st.integers(0, 24000))}),
    st.fixed_dictionaries(
        {"span": st.sampled_from([range(24000), range(500, 510), range(23700, 24000)])}
    ),
)


@given(st.lists(st.tuples(changes, st.integers(1, 900), st.booleans()), min_size=20, max_size=40))
def test_nothing_clicks(steps):
    mixer, cue, parts = Mixer(Feed(RATE, RATE, 1)), cue_for(_FIRST), [np.zeros((1, 1))]
    for change, frames, fed in steps:
        cue = replace(cue, **change)
        parts.append(play(mixer, cue, frames, fed=fed))
    out = np.vstack(parts)[:, 0]
    assert np.abs(np.diff(out)).max() < 0.11  # A fade over 40 samples, where a cut could be 2.
    assert np.abs(out).max() <= 1 + 1e-6


def test_a_feed_that_stalls_loses_no_place():
    audio, mixer = Held(sine(20, 5)), Mixer(Feed(RATE, RATE, 1))
    cue = cue_for(audio)
    play(mixer, cue, 100)
    starved = play(mixer, cue, 4 * RATE, fed=False)
    assert (mixer.dropouts, starved[-1, 0]) == (1, 0)
    place = mixer.frame
    assert 2.9 * RATE < place < 3 * RATE
    assert_array_equal(play(mixer, cue, 200)[FADE:], audio[place + FADE : place + 200])


@pytest.mark.parametrize(("own", "device"), [(8000, 48000), (96000, 44100), (35467, 8000)])
def test_resampling_has_no_seams(own, device):
    out = play(Mixer(Feed(own, device, 1)), cue_for(Held(sine(997, 3, own))), 3 * device, 4000)
    inside = slice(device // 10, -device // 10)
    assert sdr(0.8 * sine(997, 3, device)[inside], out[inside]) > 80


@pytest.mark.parametrize("channels", [1, 3, 6, 8, 64])
def test_a_mix_down_cannot_clip(channels):
    out = play(Mixer(Feed(RATE, RATE, 2)), cue_for(Held(np.ones((999, channels)))), 500)
    assert out.max() == pytest.approx(1)


def shares(channels, mask=0, outputs=2):
    """What each channel alone gives in each of the device's."""
    audio = Held(np.pad(np.eye(channels), ((100, 100), (0, 0))))
    mixer = Mixer(Feed(RATE, RATE, outputs, labels(mask, channels)))
    return play(mixer, cue_for(audio), 100 + channels)[100:]


@pytest.mark.parametrize(
    ("mask", "places"),
    [
        (0, "M"),
        (0, "LR"),
        (0, "LRm"),
        (0, "LRlr"),
        (0, "LRmlr"),
        (0, "LRm-lr"),
        (0, "LRmmmlr"),  # A track that is only guessed to be the LFE stays audible.
        (0, "LRmmlrlr"),
        (0, "LRmmlrlrmmm"),
        (0x8, "M"),  # The LFE's own stem
        (0xB, "LR-"),  # 2.1
        (0x107, "LRmm"),  # L R C S
        (0x70F, "LRm-mlr"),  # 6.1
        (0x637, "LRmlrlr"),  # 7.0
        (0x63F, "LRm-lrlr"),  # 7.1
        (0x2D63F, "LRm-lrlrlrlr"),  # 7.1.4
        (0x3, "LRmm"),  # Two channels have no speaker.
    ],
)
def test_each_speaker_is_heard_on_its_own_side(mask, places):
    half = 0.5**0.5
    ears = {"L": (1, 0), "R": (0, 1), "M": (1, 1), "l": (half, 0), "r": (0, half), "-": (0, 0)}
    expected = np.array([ears.get(place, (half, half)) for place in places])
    assert_allclose(shares(len(places), mask), expected / expected[:, 0].sum(), rtol=1e-6)


def test_a_device_of_one_channel_gets_both_ears_and_one_of_many_gets_stereo():
    ears = shares(8, 0x63F)
    assert_allclose(shares(8, 0x63F, outputs=1)[:, 0], ears.mean(axis=1), rtol=1e-6)
    assert_array_equal(shares(8, 0x63F, outputs=8), np.pad(ears, ((0, 0), (0, 6))))
    assert shares(1, outputs=4).tolist() == [[1, 1, 0, 0]]


@pytest.mark.parametrize("rate", [RATE, 11025])
@pytest.mark.parametrize(("level", "gain"), [(400, 1), (3e38, 1), (1, 4)])
def test_nothing_passes_full_scale(level, gain, rate):
    mixer = Mixer(Feed(RATE, rate, 2))
    out = play(mixer, cue_for(Held(level * np.sign(sine(50))), gain=gain), 2000)
    assert (out.min(), out.max(), mixer.peaks) == (-1, 1, [1, 1])


def test_overshoot_past_the_resamplers_headroom_is_held_at_full_scale():
    signal = np.random.default_rng(0).choice([-1.0, 1.0], (RATE, 1))
    assert np.abs(play(Mixer(Feed(RATE, 48000, 1)), cue_for(Held(signal)), 9000, 999)).max() == 1


@pytest.mark.parametrize("rate", [RATE, 11025])
def test_what_is_no_number_is_silent_and_does_not_spread(rate):
    holed, broken = stereo(), stereo()
    holed[500:503, 0], broken[500:503, 0] = 0, (np.nan, np.inf, -np.inf)
    outs = [play(Mixer(Feed(RATE, rate, 2)), cue_for(Held(one)), 2000) for one in (holed, broken)]
    assert_array_equal(*outs)


def test_a_gain_that_is_no_number_gives_silence():
    assert not play(Mixer(Feed(RATE, RATE, 2)), cue_for(Held(stereo()), gain=np.nan), 500).any()


@pytest.mark.parametrize("rate", [16000, 48000, 192000])
def test_loudness_of_the_standards_reference_tone(rate):
    level = loudness(sine(997, 2, rate), rate, range(2 * rate), UNWATCHED)
    assert 20 * np.log10(level) - 0.691 == pytest.approx(-3.01, abs=0.05)


@pytest.mark.skipif(sys.platform != "linux", reason="it needs ALSA")
def test_the_real_stream_plays_into_an_alsa_file(tmp_path):
    signal = stereo(0.5, 48000).astype(np.float32)
    np.save(tmp_path / "signal.npy", signal)
    (tmp_path / "alsa.conf").write_text(
        f'pcm.!default {{ type file slave.pcm {{ type null }} file "{tmp_path}/out" format raw }}'
    )
    code = f"""
from contextlib import suppress
import numpy as np
from spare_engine import Cancelled
from spare_engine.monitor import Monitor
from spare_gui.playback.device import Output
from tests.gui.test_mixer import Held, cue_for
cue = cue_for(Held(np.load("{tmp_path}/signal.npy")))
output = Output(lambda: cue, "")
with suppress(Cancelled):
    output.run(48000, "LR", Monitor(cancelled=lambda: output.mixer.ended and output.mixer.silent))
"""
    environment = {**os.environ, "ALSA_CONFIG_PATH": str(tmp_path / "alsa.conf")}
    subprocess.run([sys.executable, "-c", code], env=environment, timeout=120, check=True)
    played = np.fromfile(tmp_path / "out", np.float32).reshape(-1, 2)
    played = played[np.flatnonzero(played[:, 0])[0] :][: len(signal)]  # PortAudio leads in.
    assert_allclose(played[240:-240], signal[240:-240])


def test_matching_loudness_leaves_out_the_lfe_that_is_not_played():
    audio = sine(997, 1, RATE)[:, :1] * [1, 1, 1, 0, 1, 1]
    levels = [
        loudness(one, RATE, range(RATE), UNWATCHED, labels(0, 6))
        for one in (audio, audio + audio[:, :1] * [0, 0, 0, 5, 0, 0])
    ]
    assert levels[0] == levels[1] > 0

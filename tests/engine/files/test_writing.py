import signal as system_signal

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose, assert_array_equal

from spare_engine import Cancelled, SpareError
from spare_engine.files.writing import export
from spare_engine.monitor import Monitor
from tests.signals import RATE, noisy, stereo


@pytest.mark.parametrize("name", ["a.wav", "a.flac"])
@pytest.mark.parametrize("bits", [16, 24])
def test_samples_that_fit_are_written_exactly(tmp_path, name, bits):
    steps = 2 ** (bits - 1)
    signal = np.array([[-steps, steps - 1], [-1, 1], [12345, 0]]) / steps
    written = export(signal + 0.4 / steps, RATE, tmp_path / name, f"PCM_{bits}")
    assert_array_equal(soundfile.read(tmp_path / name)[0], signal)
    assert written.gain_db == 0


@pytest.mark.parametrize("name", ["a.wav", "a.flac"])
def test_overs_are_turned_down_and_not_clipped(tmp_path, name):
    signal = stereo() / 0.9 * 2
    written = export(signal, RATE, tmp_path / name, "PCM_16")
    assert written.gain_db == pytest.approx(-6.12, abs=0.01)
    expected = signal * 10 ** (written.gain_db / 20)
    assert_allclose(soundfile.read(tmp_path / name)[0], expected, atol=2**-16 * 1.01)


def test_float_keeps_overs(tmp_path):
    signal = (3 * stereo()).astype(np.float32)
    assert export(signal, RATE, tmp_path / "a.wav", "FLOAT").gain_db == 0
    assert_array_equal(soundfile.read(tmp_path / "a.wav")[0], signal)


def test_the_input_is_not_replaced_under_another_name(tmp_path):
    source = tmp_path / "in.wav"
    source.write_bytes(b"precious")
    (tmp_path / "alias.wav").hardlink_to(source)
    with pytest.raises(SpareError, match="is the input"):
        export(stereo(), RATE, tmp_path / "alias.wav", "FLOAT", inputs=[source])
    assert source.read_bytes() == b"precious"


def test_replacing_a_file_keeps_its_mode_and_the_link_to_it(tmp_path):
    (tmp_path / "real.wav").touch(0o600)
    (tmp_path / "link.wav").symlink_to("real.wav")
    export(stereo(), RATE, tmp_path / "link.wav", "FLOAT")
    assert soundfile.info(tmp_path / "real.wav").frames == RATE
    assert (tmp_path / "real.wav").stat().st_mode & 0o777 == 0o600


def test_a_cancelled_export_leaves_the_old_file(tmp_path):
    (tmp_path / "a.wav").write_bytes(b"old")
    with pytest.raises(Cancelled):
        export(stereo(), RATE, tmp_path / "a.wav", "FLOAT", monitor=Monitor(cancelled=lambda: True))
    assert [(f.name, f.read_bytes()) for f in tmp_path.iterdir()] == [("a.wav", b"old")]


@pytest.mark.parametrize("name", ["a.wav", "a.flac"])
@pytest.mark.parametrize("share", [0.3, 0.999])
def test_a_write_that_runs_out_of_room_leaves_the_old_file(tmp_path, name, share):
    resource = pytest.importorskip("resource")
    target, signal = tmp_path / name, noisy(np.zeros((50_000, 2)), 0.1)
    export(signal, RATE, target, "PCM_24")
    room = int(share * target.stat().st_size)
    target.write_bytes(b"old")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    system_signal.signal(system_signal.SIGXFSZ, system_signal.SIG_IGN)
    with pytest.raises(SpareError, match="Free some space"):
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, limits[1]))
        try:
            export(signal, RATE, target, "PCM_24")
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert [(f.name, f.read_bytes()) for f in tmp_path.iterdir()] == [(name, b"old")]


@pytest.mark.parametrize(
    ("name", "subtype", "channels", "words"),
    [
        ("a.mp4", "PCM_16", 1, "End the name in .wav"),
        ("a.flac", "FLOAT", 1, "cannot hold"),
        ("a.flac", "PCM_16", 9, "at most 8"),
        ("nowhere/a.wav", "FLOAT", 1, "does not exist"),
    ],
)
def test_an_impossible_target_gets_a_message(tmp_path, name, subtype, channels, words):
    with pytest.raises(SpareError, match=words):
        export(np.zeros((9, channels)), RATE, tmp_path / name, subtype)

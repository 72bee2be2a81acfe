"""AAC as other encoders than FFmpeg's write it, and a repair of it from end to end."""

import soundfile

from spare_engine.cli.commands import main
from tests.engine.files.helpers import encode, read
from tests.signals import melody, noisy, sdr


def test_a_noisy_m4a_is_repaired(tmp_path):
    rate = 16000
    clean = melody(4, rate)[:, None] / 2
    encode(tmp_path / "in.m4a", "aac", noisy(clean, 0.02), rate, layout="mono")
    assert main(["repair", str(tmp_path / "in.m4a"), "-o", str(tmp_path / "out.wav")]) == 0
    repaired = soundfile.read(tmp_path / "out.wav", always_2d=True)[0]
    assert repaired.shape == clean.shape
    assert sdr(clean, repaired) > sdr(clean, read(tmp_path / "in.m4a")[0]) + 5

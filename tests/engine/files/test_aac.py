"""AAC as other encoders than FFmpeg's write it, and a repair of it from end to end."""

import struct

import av
import numpy as np
import pytest
import soundfile
from numpy.testing import assert_array_equal

from spare_engine.cli.commands import main
from tests.engine.files.helpers import encode, read
from tests.signals import melody, noisy, sdr, stereo

RATE = 48000
SIGNAL = 0.3 * stereo(0.5, RATE) * np.hanning(RATE // 2)[:, None] ** 0.25
OWN_DELAY, APPLES_DELAY = 1024, 2112


def as_faac(adts):
    """With FAAC's name in a fill element at the head of the first frame, where FAAC puts it."""
    name = "".join(f"{byte:08b}" for byte in b"libfaac 1.30\0")
    size = int.from_bytes(adts[3:6]) >> 5 & 0x1FFF
    fill = "110" + "1111" + f"{2:08b}" + "0" * 17 + name + "0" * 7  # 16 bytes after its count.
    bits = fill + "".join(f"{byte:08b}" for byte in adts[7:size]).rstrip("0")
    body = int(bits + "0" * (-len(bits) % 8), 2).to_bytes(-(-len(bits) // 8))
    sized = int.from_bytes(adts[3:6]) + (7 + len(body) - size << 5)
    return adts[:3] + sized.to_bytes(3) + adts[6:7] + body + adts[size:]


def test_adts_from_faac_is_whole_and_on_time(tmp_path):
    encode(path := tmp_path / "a.aac", "aac", SIGNAL, RATE)
    unnamed, _ = read(path)
    path.write_bytes(as_faac(path.read_bytes()))
    samples, reader = read(path)
    assert (reader.warnings, reader.format.gaps) == ([], ())
    assert_array_equal(samples, unnamed[OWN_DELAY:])
    assert sdr(SIGNAL, samples[: len(SIGNAL)]) > 20


def atom(name, body):
    return struct.pack(">I4s", 8 + len(body), name) + body


def as_itunes(path, delay, padding, length):
    """Put `iTunSMPB` last among the tags of a file whose index follows its audio."""
    words = f" 00000000 {delay:08X} {padding:08X} {length:016X} 00000000".encode()
    names = atom(b"mean", bytes(4) + b"com.apple.iTunes") + atom(b"name", bytes(4) + b"iTunSMPB")
    tag = atom(b"----", names + atom(b"data", struct.pack(">II", 1, 0) + words))
    data = bytearray(path.read_bytes())
    for name in (b"moov", b"udta", b"meta", b"ilst"):
        start = data.rindex(name) - 4
        size = int.from_bytes(data[start : start + 4])
        struct.pack_into(">I", data, start, size + len(tag))
    path.write_bytes(data[: start + size] + tag + data[start + size :])


@pytest.mark.parametrize("edit_list", ["0", "1"])
@pytest.mark.parametrize("covered", [False, True])
def test_an_m4a_loses_the_delay_and_padding_that_itunes_states(tmp_path, covered, edit_list):
    coder = av.CodecContext.create("png", "w")
    coder.width, coder.height, coder.pix_fmt = 16, 16, "rgb24"
    png = bytes((coder.encode(av.VideoFrame(16, 16, "rgb24")) + coder.encode())[0])
    padded = np.pad(SIGNAL, ((APPLES_DELAY - OWN_DELAY, 300), (0, 0)))
    path, cover = tmp_path / "a.mp4", png if covered else None
    encode(path, "aac", padded, RATE, cover=cover, use_editlist=edit_list)
    as_itunes(path, APPLES_DELAY, -(APPLES_DELAY + len(SIGNAL)) % 1024, len(SIGNAL))
    samples, reader = read(path)
    assert (samples.shape, reader.warnings) == (SIGNAL.shape, [])
    assert sdr(SIGNAL, samples) > 20
    assert len(reader.format.metadata.pictures) == covered


@pytest.mark.parametrize("length", [1000, 10 * RATE])
def test_a_length_that_an_editor_left_behind_is_ignored(tmp_path, length):
    encode(path := tmp_path / "a.m4a", "aac", SIGNAL, RATE)
    as_itunes(path, OWN_DELAY, 0, length)
    samples, reader = read(path)
    assert (samples.shape, reader.warnings) == (SIGNAL.shape, [])


def test_a_noisy_m4a_is_repaired(tmp_path):
    rate = 16000
    clean = melody(4, rate)[:, None] / 2
    encode(tmp_path / "in.m4a", "aac", noisy(clean, 0.02), rate, layout="mono")
    assert main(["repair", str(tmp_path / "in.m4a"), "-o", str(tmp_path / "out.wav")]) == 0
    repaired = soundfile.read(tmp_path / "out.wav", always_2d=True)[0]
    assert repaired.shape == clean.shape
    assert sdr(clean, repaired) > sdr(clean, read(tmp_path / "in.m4a")[0]) + 5

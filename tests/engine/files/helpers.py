"""Making and reading files. PyAV stands in for the other programs that open an export."""

import av
import numpy as np

from spare_engine.files import atomic
from spare_engine.files.decoders.demuxer import TAG_DECODING
from spare_engine.files.reader import Reader
from spare_engine.files.writer import choose_subtype, export

RIVAL = b"Another program's work"


def rival_appears(monkeypatch, path):
    """Have another program write `path` at the last moment, as a draft beside it is flushed."""
    flush = atomic.flush_to_disk

    def flushing(descriptor):
        flush(descriptor)
        if any(path.parent.glob(".spare-*.part")) and not path.exists():
            path.write_bytes(RIVAL)

    monkeypatch.setattr(atomic, "flush_to_disk", flushing)


def read(path):
    with Reader(path) as reader:
        return np.vstack(list(reader.chunks())), reader


def copy(source, target):
    """Export a file with nothing repaired, at the default depth."""
    samples, reader = read(source)
    format = reader.format
    subtype = choose_subtype(target, None, format.subtype)
    return export(samples, format.rate, target, subtype, source=format)


def decoded(path):
    with av.open(str(path), **TAG_DECODING) as container:
        converter = av.AudioResampler("dbl")
        frames = [one for frame in container.decode(audio=0) for one in converter.resample(frame)]
        return np.vstack([frame.to_ndarray().reshape(frame.samples, -1) for frame in frames])


def encode(
    path,
    codec,
    signal,
    rate,
    *,
    layout="stereo",
    tags=(),
    cover=None,
    video=False,
    depth=None,
    **options,
):
    with av.open(str(path), "w", options=options) as container:
        container.metadata.update(tags)
        stream = container.add_stream(codec, rate, layout=layout)
        stream.format = depth or stream.format
        if cover or video:
            pictures = container.add_stream("png" if cover else "mpeg4", width=16, height=16)
            pictures.pix_fmt = "rgb24" if cover else "yuv420p"
            if cover:
                pictures.disposition = av.stream.Disposition.attached_pic.value
                packet = av.Packet(cover)
                packet.stream, packet.pts = pictures, 0
                container.mux(packet)
            else:
                container.mux(pictures.encode(av.VideoFrame(16, 16)) + pictures.encode())
        packed = np.ascontiguousarray(signal, np.float64).reshape(1, -1)
        frame = av.AudioFrame.from_ndarray(packed, "dbl", layout)
        frame.sample_rate, frame.pts = rate, 0
        container.mux(stream.encode(frame) + stream.encode())


def chunks_in(path):
    """The chunks of a WAV or AIFF file, which must add up to its size."""
    data = path.read_bytes()
    order = "big" if data.startswith(b"FORM") else "little"
    assert int.from_bytes(data[4:8], order) in (len(data) - 8, len(data) - 9)
    place, found = 12, []
    while place < len(data):
        size = int.from_bytes(data[place + 4 : place + 8], order)
        found.append((data[place : place + 4], data[place + 8 : place + 8 + size]))
        place += 8 + size + size % 2
    return found


def append_chunks(path, chunks):
    data = path.read_bytes()
    order = "big" if data.startswith(b"FORM") else "little"
    for name, body in chunks:
        data += name + len(body).to_bytes(4, order) + body + bytes(len(body) % 2)
    path.write_bytes(data[:4] + (len(data) - 8).to_bytes(4, order) + data[8:])

"""A spectrogram as a PNG, for a report."""

import struct
import zlib

import numpy as np

from spare_engine.audio import Audio, read_padded
from spare_engine.monitor import Monitor

LOWEST_HZ, RANGE_DB = 20, (-120, -10)

_COLUMNS, _ROWS = 1000, 300
_FRAME_SECONDS, _MOST_FRAMES = 0.046, 8  # The second is for each column.
_COLOURS = [
    (8, 8, 20),
    (50, 20, 110),
    (150, 40, 120),
    (235, 95, 60),
    (252, 200, 80),
    (255, 255, 225),
]


def spectrogram_png(audio: Audio, rate: float, top_hz: float, monitor: Monitor) -> bytes:
    """The mean power of its channels, from `LOWEST_HZ` to `top_hz` with octaves evenly spaced."""
    length, frames = 1 << round(np.log2(_FRAME_SECONDS * rate)), audio.shape[0]
    window, hertz = np.hanning(length), np.fft.rfftfreq(length, 1 / rate)
    window *= 2 / window.sum()
    edges, columns = np.geomspace(LOWEST_HZ, top_hz, _ROWS + 1), np.zeros((_COLUMNS, _ROWS))
    count = min(frames // (_COLUMNS * length) + 1, _MOST_FRAMES)
    for index, column in enumerate(columns):
        middles = ((index + (np.arange(count) + 0.5) / count) * frames / _COLUMNS).astype(int)
        starts = (middles - length // 2).tolist()
        sound = np.array([read_padded(audio, one, one + length).T for one in starts], np.float64)
        powers = np.mean(np.abs(np.fft.rfft(sound * window)) ** 2, axis=(0, 1))
        column[:] = np.diff(np.interp(edges, hertz, np.cumsum(powers))) / np.diff(edges) * hertz[1]
        monitor.report((index + 1) / _COLUMNS)
    shades = np.interp(10 * np.log10(columns.T[::-1].clip(1e-30)), RANGE_DB, (0, 255))
    stops = np.linspace(0, 255, len(_COLOURS))
    palette = [np.interp(np.arange(256), stops, one) for one in zip(*_COLOURS, strict=True)]
    rows = np.pad(shades.astype(np.uint8), ((0, 0), (1, 0)))  # Each begins with its filter, none.
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))
        for name, data in (
            (b"IHDR", struct.pack(">IIBBBBB", _COLUMNS, _ROWS, 8, 3, 0, 0, 0)),
            (b"PLTE", np.array(palette, np.uint8).T.tobytes()),
            (b"IDAT", zlib.compress(rows.tobytes())),
            (b"IEND", b""),
        )
    )

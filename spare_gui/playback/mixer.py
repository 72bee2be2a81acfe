"""From what the user wants to hear to samples. Every change is a short cross-fade."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from spare_engine.audio import Audio, Samples
from spare_gui.playback.feed import Feed, Key

FADE_SECONDS = 0.005
# On more than so many, NumPy lets go of the GIL, and the callback would queue for it again.
_MOST_SAMPLES = 500


@dataclass(frozen=True, eq=False)
class Seek:
    """A jump to a frame. Each one is a new object, and is carried out once."""

    frame: int


@dataclass(frozen=True)
class Cue:
    """What to play, in the recording's frames. `standby` is kept ready for a quick switch."""

    audio: Audio
    span: range
    seek: Seek
    playing: bool = True
    loop: bool = False
    gain: float = 1.0
    standby: tuple[Audio, ...] = ()


class _Voice(NamedTuple):
    audio: Audio
    gain: float


class Mixer:
    """Its output depends only on its own state, the cue and what the feed holds.

    seek      the last jump that was carried out
    ended     that jump, once playing from it has reached the end of the span
    peaks     the highest level in each channel since the meter last cleared them
    dropouts  how often the feed fell behind
    """

    def __init__(self, feed: Feed) -> None:
        self.feed = feed
        self.seek: Seek | None = None
        self.ended: Seek | None = None
        self.peaks = [0.0] * feed.channels
        self.dropouts = 0
        self._position = self._old_position = 0  # In the device's frames.
        self._voice: _Voice | None = None
        self._old_voice: _Voice | None = None
        self._fade = self._faded = round(FADE_SECONDS * feed.rate)
        ramp = 0.5 - 0.5 * np.cos(np.pi * (np.arange(self._fade) + 0.5) / self._fade)
        self._fade_in = np.repeat(ramp[:, None], feed.channels, axis=1).astype(np.float32)
        self._fade_out = 1 - self._fade_in
        self._scratch = np.empty((_MOST_SAMPLES // feed.channels, feed.channels), np.float32)

    @property
    def frame(self) -> int:
        return self.feed.to_source(self._position)

    @property
    def silent(self) -> bool:
        return self._voice is None and self._faded == self._fade

    def needs(self, cue: Cue) -> list[Key]:
        """The seconds that the feed should hold, the most urgent first."""
        frames = [self.frame, cue.span.start]
        if cue.seek is not self.seek:
            frames.insert(0, cue.seek.frame)
        seconds = [
            frame // self.feed.source_rate + ahead for frame in frames for ahead in (0, 1, 2)
        ]
        seconds.append(self._old_position // self.feed.rate)
        sounding = [voice.audio for voice in (self._voice, self._old_voice) if voice]
        audios = (cue.audio, *sounding, *cue.standby)
        return [(audio, second) for audio in audios for second in seconds]

    def render(self, out: Samples, cue: Cue) -> None:
        """Fill `out`, of shape (frames, channels), with nothing past full scale."""
        start, stop = self._bounds(cue)
        while len(out):
            count = min(len(out), len(self._scratch))
            if self._faded == self._fade:
                self._steer(cue, start, stop, count)
            if self._faded < self._fade:
                count = min(count, self._fade - self._faded)
            elif self._voice and self._position < stop:
                count = min(count, stop - self._position)
            self._mix(out[:count])
            out = out[count:]

    def _bounds(self, cue: Cue) -> tuple[int, int]:
        """Where the span starts, and where its last fade must begin."""
        start, stop = self.feed.to_device(cue.span.start), self.feed.to_device(cue.span.stop)
        last = self.feed.to_device(cue.audio.shape[0]) - self._fade
        stop = min(stop, last) if cue.loop else stop - self._fade
        return start, max(stop, start + 1)

    def _steer(self, cue: Cue, start: int, stop: int, count: int) -> None:
        """Begin a fade if the cue asks for something other than what sounds."""
        position = self._position
        if cue.seek is not self.seek:
            position = self.feed.to_device(cue.seek.frame)
        if position < start or (cue.loop and position >= stop):
            position = start
        ends = position >= stop or self.ended is cue.seek
        wanted = _Voice(cue.audio, cue.gain) if cue.playing and not ends else None

        reach = count + 2 * self._fade  # Enough is left to fade out on, should the feed stall.
        if wanted and not self.feed.has(wanted.audio, position, reach):
            can_go_on = self._voice and self.feed.has(self._voice.audio, self._position, reach)
            if can_go_on and self._position < stop:
                return
            self.dropouts += bool(self._voice and not can_go_on)
            wanted = None

        if wanted != self._voice or (wanted and position != self._position):
            self._old_voice, self._old_position = self._voice, self._position
            self._voice, self._faded = wanted, 0
        self._position, self.seek = position, cue.seek
        if ends and cue.playing:
            self.ended = cue.seek

    def _mix(self, out: Samples) -> None:
        count = len(out)
        scratch = self._scratch[:count]
        if self._voice:
            self.feed.read(self._voice.audio, self._position, self._voice.gain, out)
            self._position += count
        else:
            out[:] = 0
        if self._faded < self._fade:
            part = slice(self._faded, self._faded + count)
            out *= self._fade_in[part]
            if self._old_voice:
                audio, gain = self._old_voice
                self.feed.read(audio, self._old_position, gain, scratch)
                scratch *= self._fade_out[part]
                out += scratch
            self._old_position += count
            self._faded += count
        np.abs(out, out=scratch)
        if not scratch.max() <= 1:  # The cue's gain cannot foresee every peak, such as overshoot.
            np.nan_to_num(out, copy=False).clip(-1, 1, out=out)
            np.abs(out, out=scratch)
        for channel, peak in enumerate(self.peaks):
            self.peaks[channel] = max(peak, float(scratch[:, channel].max()))

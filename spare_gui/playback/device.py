"""The sound device. These functions block, so they run in a job, one at a time."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import product
from typing import Any

from spare_engine.audio import Samples
from spare_engine.errors import SpareError
from spare_engine.monitor import Monitor
from spare_gui.playback.device_list import WASAPI, Device, list_outputs, to_try
from spare_gui.playback.feed import Feed
from spare_gui.playback.mixer import Cue, Mixer

_LATENCY_SECONDS = 0.03
_POLL_SECONDS = 0.008
_IDLE_SECONDS = 1.0  # The stream stays open this long after a pause, for a quick restart.
_STALLED_SECONDS = 3.0


class NoSound(SpareError):
    """Nothing can be played. The message says why."""


def output_devices() -> list[Device]:
    """The devices that are there now."""
    return _devices(_library())


class Output:
    """A stream that plays whatever `cue` returns at each moment."""

    def __init__(self, cue: Callable[[], Cue], device: str) -> None:
        self.mixer: Mixer | None = None
        self.latency = 0.0
        self.underruns = 0
        self._cue, self._device = cue, device
        self._last_call = time.monotonic()
        self._error: Exception | None = None

    def run(self, rate: int, speakers: Sequence[str], monitor: Monitor) -> None:
        """Play and read ahead, until the cue has been paused for a moment."""
        sounddevice = _library()
        stream = self._open(sounddevice, rate)
        mixer = self.mixer = Mixer(Feed(rate, round(stream.samplerate), stream.channels, speakers))
        try:
            mixer.feed.prepare(mixer.needs(self._cue()))  # Any slow import happens here.
            stream.start()
            self.latency = stream.latency
            last_heard = self._last_call = time.monotonic()
            while time.monotonic() - last_heard < _IDLE_SECONDS:
                monitor.check()
                if self._error:
                    raise self._error
                if not stream.active or time.monotonic() - self._last_call > _STALLED_SECONDS:
                    raise NoSound("The sound device has stopped. Plug it in, and press Play.")
                cue = self._cue()
                if not mixer.feed.prepare(mixer.needs(cue)):
                    time.sleep(_POLL_SECONDS)
                if cue.playing:
                    last_heard = time.monotonic()
        except sounddevice.PortAudioError as error:
            raise NoSound(f"The sound device failed ({error.args[0]}). Choose another.") from error
        finally:
            self._fade_out(mixer)
            stream.close()

    def _fade_out(self, mixer: Mixer) -> None:
        """Let the mixer reach silence, so that closing the stream does not click."""
        if mixer.silent:
            return
        last = self._cue()
        paused = Cue(last.audio, last.span, last.seek, playing=False)
        self._cue = lambda: paused
        time.sleep(2 * min(self.latency, 0.1))

    def _open(self, sounddevice: Any, rate: int) -> Any:
        """Stereo at the recording's rate, or the nearest that the device takes."""
        refusal = ""
        for device in to_try(_devices(sounddevice), self._device):
            # Shared with other programs, WASAPI takes only its own format unless it may convert.
            extra = sounddevice.WasapiSettings(auto_convert=True) if device.api == WASAPI else None
            rates = (rate, device.rate, 48000, 44100)
            for channels, tried in dict.fromkeys(product((2, 1, device.channels), rates)):
                try:
                    return sounddevice.OutputStream(
                        tried,
                        device=device.number,
                        channels=channels,
                        dtype="float32",
                        latency=_LATENCY_SECONDS,
                        extra_settings=extra,
                        callback=self._callback,
                    )
                except sounddevice.PortAudioError as error:
                    refusal = error.args[0]
        raise NoSound(f"The sound device cannot be opened ({refusal}). Choose another under Play.")

    def _callback(self, out: Samples, frames: int, times: Any, status: Any) -> None:
        self._last_call = time.monotonic()
        self.underruns += status.output_underflow
        try:
            assert self.mixer is not None
            self.mixer.render(out, self._cue())
        except Exception as error:  # sounddevice would lose it.
            out[:] = 0
            self._error = error


def _library() -> Any:
    try:
        import sounddevice  # noqa: PLC0415  The import itself fails without PortAudio.
    except OSError as error:
        raise NoSound("PortAudio is not installed. On Linux, install libportaudio2.") from error
    except Exception as error:  # Its own error class is out of reach when the import fails.
        raise NoSound(f"The sound system cannot start ({error}). Check its settings.") from error
    return sounddevice


def _devices(sounddevice: Any) -> list[Device]:
    devices = []
    with suppress(sounddevice.PortAudioError):
        # PortAudio looks for devices only when it starts.
        with suppress(sounddevice.PortAudioError):
            sounddevice._terminate()
        sounddevice._initialize()
        devices = list_outputs(sounddevice)
    if not devices:
        raise NoSound("No sound device was found. Plug one in, and press Play.")
    return devices

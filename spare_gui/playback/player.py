"""The transport. It follows the document and the timeline, and keeps the cue up to date."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QObject, QTimer, Signal

from spare_engine.audio import Audio
from spare_engine.edits.take import Take
from spare_engine.monitor import Monitor
from spare_gui.document.document import Document
from spare_gui.document.timeline import Timeline
from spare_gui.jobs import Jobs
from spare_gui.playback import device
from spare_gui.playback.device_list import Device
from spare_gui.playback.downmix import Solo
from spare_gui.playback.loudness import loudness
from spare_gui.playback.mixer import Cue, Seek

_TICK_MS = 33
_STANDBY_TAKES = 9  # Those that have a number key.


class Audition(NamedTuple):
    """`audio` at the gain of `take`. A `blind` one has its loudness matched, and shows no level."""

    take: Take
    audio: Audio
    span: range | None = None
    blind: bool = False


class Player(QObject):
    """`changed` covers every attribute. `metered` carries the output's peak in each ear."""

    changed = Signal()
    metered = Signal(list)
    failed = Signal(str)

    def __init__(self, document: Document, timeline: Timeline, jobs: Jobs, chosen: str) -> None:
        super().__init__()
        self.playing = self.looping = self.matching = False
        self.device, self.devices = chosen, list[Device]()
        self.silent_reason = ""
        self.headroom = 1.0  # The gain that keeps every take's peaks under full scale.
        self.volume = 1.0
        self.solo: int | None = None  # The only channel to be heard.
        self.cue: Cue | None = None
        self.output: device.Output | None = None
        self._document, self._timeline, self._jobs = document, timeline, jobs
        self._device_queue, self._loudness_queue = jobs.queue(), jobs.queue()
        self._audition: Audition | None = None
        self._seek = Seek(0)
        self._origin = 0
        self._loudness: dict[Take, float] = {}
        self._measured: tuple[tuple[Take, ...], range] | None = None
        self._timer = QTimer(self, interval=_TICK_MS)
        self._timer.timeout.connect(self._tick)
        document.opened.connect(self._forget)
        document.changed.connect(self._update)
        timeline.selected.connect(self._update)
        timeline.sought.connect(self._jump)

    @property
    def span(self) -> range:
        """The frames that are played."""
        others = (self._audition, self._document.preview)
        own = next((one.span for one in others if one and one.span), None)
        return own or self._timeline.selection or range(self._timeline.length)

    @property
    def _blind(self) -> bool:
        return bool(self._audition and self._audition.blind)

    def find_devices(self) -> None:
        def found(devices: list[Device]) -> None:
            self.devices, self.silent_reason = devices, ""
            self.changed.emit()

        if self.output is None:
            work = lambda _: device.output_devices()  # noqa: E731
            self._device_queue.submit(work, found, failed=self._fall_silent)

    def choose_device(self, name: str) -> None:
        self.device, self.output = name, None
        self._device_queue.drop()
        if self.playing:
            self._start_output()
        self.changed.emit()

    def play(self) -> None:
        if not self._document.ready or self.playing:
            return
        self.playing = True
        if self._timeline.playhead not in self.span:
            self._timeline.follow(self.span.start, turn_page=False)
        self._jump()
        self._timer.start()
        if self.output is None:
            self._start_output()

    def pause(self) -> None:
        self.playing = False
        self._timer.stop()
        self.metered.emit([])
        self._update()

    def stop(self) -> None:
        """Pause, and go back to where playing began."""
        was_playing = self.playing
        self.pause()
        self._timeline.follow(self._origin if was_playing else self.span.start, turn_page=False)

    def set_looping(self, looping: bool) -> None:
        self.looping = looping
        self._update()

    def set_volume(self, volume: float) -> None:
        """The meter shows the level before it."""
        self.volume = volume
        self._update()

    def set_solo(self, channel: int | None) -> None:
        if channel != self.solo:
            self.solo = channel
            self._update()

    def set_matching(self, matching: bool) -> None:
        self.matching = matching
        self._update()

    def audition(self, audition: Audition | None) -> None:
        """Loop something other than the current take. `None` goes back to that."""
        self._audition = audition
        self._update()

    def _forget(self) -> None:
        self.playing, self.output, self.cue, self._audition = False, None, None, None
        self._loudness, self._measured, self.solo = {}, None, None
        self._loudness_queue.drop()
        self.pause()
        if (job := self._device_queue.job) and job.label:
            self._device_queue.drop()

    def _jump(self) -> None:
        self._origin = self._timeline.playhead
        self._seek = Seek(self._origin)
        self._update()

    def _update(self) -> None:
        document = self._document
        audition = self._audition
        take = audition.take if audition else document.current
        if take and document.ready:
            takes = tuple(dict.fromkeys((*document.pair, *document.takes)))
            gains = self._gains(takes)
            peaks = (one.audio.peak * gains.get(one, 1.0) for one in (take, *takes))
            self.headroom = 1 / max(1, *peaks)
            self.cue = Cue(
                audio=self._soloed(audition.audio if audition else document.removed or take.audio),
                span=self.span,
                seek=self._seek,
                playing=self.playing,
                loop=self.looping or bool(document.preview or audition),
                gain=self.volume * self.headroom * gains.get(take, 1.0),
                standby=tuple(self._soloed(one.audio) for one in takes[: _STANDBY_TAKES + 2]),
            )
        self.changed.emit()

    def _soloed(self, audio: Audio) -> Audio:
        return audio if self.solo is None else Solo(audio, self.solo)

    def _gains(self, takes: tuple[Take, ...]) -> dict[Take, float]:
        """The gains that bring each take down to the quietest, as far as they are measured."""
        if not (self.matching or self._blind):
            return dict.fromkeys(takes, 1.0)
        ordered = tuple(sorted(takes, key=id))
        if self._measured != (ordered, self.span):
            self._measured = (ordered, self.span)
            self._loudness_queue.drop()
            self._loudness_queue.submit(partial(_measure, *self._measured), self._set_loudness)
        known = {take: level for take, level in self._loudness.items() if level and take in takes}
        quietest = min(known.values(), default=1.0)
        return {take: quietest / known.get(take, quietest) for take in takes}

    def _set_loudness(self, levels: dict[Take, float]) -> None:
        self._loudness = levels
        self._update()

    def _start_output(self) -> None:
        assert self.cue is not None
        self._seek = Seek(self._timeline.playhead)
        first = self.cue = replace(self.cue, seek=self._seek)
        idle = replace(first, playing=False)
        self.output = device.Output(lambda: self.cue or idle, self.device)
        self._device_queue.submit(
            partial(self.output.run, self._timeline.rate, self._document.speakers),
            self._output_closed,
            failed=self._fall_silent,
            label="Playing",
        )

    def _output_closed(self, _: None) -> None:
        self.output = None
        if self.playing:  # Play was pressed just as the idle stream closed.
            self._start_output()

    def _fall_silent(self, error: Exception) -> None:
        was_playing, self.output = self.playing, None
        if isinstance(error, device.NoSound):
            self.silent_reason = str(error)
            if was_playing:
                self.failed.emit(self.silent_reason)
        else:
            self._jobs.report(error)
        self.pause()

    def _tick(self) -> None:
        mixer = self.output.mixer if self.output else None
        if self.output is None or mixer is None or mixer.seek is not self._seek:
            return
        if self.silent_reason:
            self.silent_reason = ""
            self.changed.emit()
        if mixer.ended is self._seek:
            self.stop()
            return
        heard = mixer.frame - round(self.output.latency * self._timeline.rate)
        looping = bool(self.cue and self.cue.loop) and len(self.span) < self._timeline.width
        self._timeline.follow(max(heard, self.span.start), turn_page=not looping)
        peaks, mixer.peaks = mixer.peaks[:2], [0.0] * len(mixer.peaks)
        self.metered.emit([] if self._blind else [peak / self.volume for peak in peaks])


def _measure(takes: tuple[Take, ...], span: range, monitor: Monitor) -> dict[Take, float]:
    return {
        take: loudness(take.audio, take.format.rate, span, monitor, take.format.speakers)
        for take in takes
    }

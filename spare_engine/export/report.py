"""One HTML file that tells what was found, what was done, and what came of it."""

import base64
import math
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from datetime import date
from html import escape
from typing import NamedTuple, Self

from spare_engine.audio import Audio
from spare_engine.edits.layer import Layer
from spare_engine.edits.report import places_of
from spare_engine.edits.take import Take
from spare_engine.export.picture import LOWEST_HZ, RANGE_DB, spectrogram_png
from spare_engine.files.disk_audio import DiskAudio
from spare_engine.files.format import Format
from spare_engine.files.messages import describe_export, describe_format
from spare_engine.files.reader import Reader
from spare_engine.files.writer import Export
from spare_engine.level import to_db
from spare_engine.metering import analyse_loudness
from spare_engine.monitor import Monitor
from spare_engine.region import clock
from spare_engine.steps.finding import Verdict
from spare_engine.steps.kinds import KINDS, Findings
from spare_engine.version import __version__

_STYLE = """
body { font: 15px/1.45 sans-serif; max-width: 66em; margin: 2em auto; padding: 0 1em }
table { border-collapse: collapse; width: 100% }
tr { border-bottom: 1px solid #d5d9df }
th, td { text-align: left; vertical-align: top; padding: .3em .8em .3em 0 }
figure { margin: 1em 0 }
img { width: 100%; display: block }
.plot { position: relative; margin-left: 60px }
.plot span { position: absolute; left: -56px; margin-bottom: -.7em; font-size: 12px }
.times { display: flex; justify-content: space-between; margin-left: 60px; font-size: 12px }
"""
_FIGURES = (
    *(("Integrated loudness", "LUFS"), ("Loudness range", "LU"), ("True peak", "dBTP")),
    *(("Loudest moment", "LUFS"), ("Loudest 3 s", "LUFS"), ("Sample peak", "dBFS")),
)
_VERDICTS = {Verdict.SURE: "Sure", Verdict.POSSIBLE: "Possible"}


class History(NamedTuple):
    """A recording of this `name`, what was `found` in it, and the `layers` of its edits."""

    name: str
    audio: Audio
    format: Format
    found: Findings
    layers: Sequence[Layer]

    @classmethod
    def of(cls, take: Take) -> Self:
        source = take.recording
        name = source.path.name if source.path else source.name
        layers = [take.layers[edit.key] for edit in take.active]
        return cls(name, source.audio, source.format, source.found, layers)


def report_html(history: History, written: Export, monitor: Monitor) -> bytes:
    """The figures for afterwards are those of the files, as they are read back."""
    with ExitStack() as stack:
        result, format = _read_back(written, stack, monitor.part(0, 0.2))
        pairs = {"Before": (history.audio, history.format), "After": (result, format)}
        top, figures, pictures = max(history.format.rate, format.rate) / 2, [], []
        for index, (name, (audio, own)) in enumerate(pairs.items()):
            part = monitor.part(0.2, 1).part(index / 2, (index + 1) / 2)
            figures.append(_loudness(audio, own, part.part(0, 0.6)))
            pictures.append(_picture(name, audio, own.rate, top, part.part(0.6, 1)))
        files = ", ".join(path.name for path in written.tracks or [written.path])
        rows = [
            (name, title, describe_format(own), clock(audio.shape[0] / own.rate))
            for (name, (audio, own)), title in zip(
                pairs.items(), (history.name, files), strict=True
            )
        ]
    title = escape(f"Restoration of {history.name}")
    parts = [
        f'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8"><title>{title}</title>',
        f"<style>{_STYLE}</style></head><body><h1>{title}</h1>",
        f"<p>Written by SPARE {__version__} on {date.today()}.</p>",
        _table("Files", ("", "Name", "Format", "Length"), rows),
        f"<p>{escape(describe_export(written))}</p>",
        _table("Found", ("Repair", "Finding", "Where", "Verdict"), _findings(history)),
        _table("Edits", ("Edit", "Where", "Settings", "Outcome"), _edits(history)),
        _table("Loudness", ("", *pairs), zip((n for n, _ in _FIGURES), *figures, strict=True)),
        f"<h2>Spectrograms</h2><p>From dark at {RANGE_DB[0]} dBFS to light at {RANGE_DB[1]}.</p>",
        *pictures,
        "</body></html>\n",
    ]
    return "\n".join(parts).encode("utf-8", "replace")


def _read_back(written: Export, stack: ExitStack, monitor: Monitor) -> tuple[Audio, Format]:
    audio, paths = None, written.tracks or [written.path]
    for index, path in enumerate(paths):
        with Reader(path) as reader:
            audio = audio or stack.enter_context(DiskAudio(reader.format.channels))
            for chunk in reader.chunks(monitor.part(index / len(paths), (index + 1) / len(paths))):
                audio.append(chunk)
    assert audio
    return audio, reader.format


def _findings(history: History) -> Iterable[Sequence[str]]:
    format = history.format
    places = places_of(history.found, history.audio.shape[0], format.rate, format.speakers)
    for task, damage in history.found.items():
        if verdict := KINDS[task].verdict(damage):
            words = KINDS[task].describe(damage)
            yield task.capitalize(), words, places[task] or "Throughout", _VERDICTS[verdict]


def _edits(history: History) -> Iterable[Sequence[str]]:
    for number, layer in enumerate(history.layers, 1):
        edit, format = layer.edit, history.format
        place = edit.place(history.audio.shape, format.rate, format.speakers)
        settings = ", ".join(filter(None, (edit.name and edit.step.title, edit.step.words)))
        yield f"{number}. {edit.title}", place, settings, layer.problem or layer.words


def _loudness(audio: Audio, format: Format, monitor: Monitor) -> list[str]:
    analysis = analyse_loudness(audio, format.rate, format.speakers, monitor)
    values = (*analysis.programme_loudness(), to_db(analysis.peak) if analysis.peak else None)
    return [
        "None" if value is None else f"{value:z.1f} {unit}"
        for value, (_, unit) in zip(values, _FIGURES, strict=True)
    ]


def _picture(name: str, audio: Audio, rate: float, top: float, monitor: Monitor) -> str:
    data = base64.b64encode(spectrogram_png(audio, rate, top, monitor)).decode()
    ticks = "".join(
        f'<span style="bottom: {math.log(hertz / LOWEST_HZ, top / LOWEST_HZ):.1%}">{text}</span>'
        for hertz, text in ((100, "100 Hz"), (1000, "1 kHz"), (10000, "10 kHz"))
        if hertz < top
    )
    times = "".join(f"<span>{clock(n / 4 * audio.shape[0] / rate, 1)}</span>" for n in range(5))
    image = f'<img alt="Spectrogram: {name}" src="data:image/png;base64,{data}">'
    return (
        f'<figure><figcaption>{name}</figcaption><div class="plot">{image}{ticks}</div>'
        f'<div class="times">{times}</div></figure>'
    )


def _table(title: str, head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(cells: Sequence[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    body = "\n".join(line(row, "td") for row in rows)
    table = f"<table>{line(head, 'th')}\n{body}</table>" if body else "<p>None.</p>"
    return f"<h2>{title}</h2>{table}"

"""A file for each track. Level and dither are those of the whole, so the tracks join to that."""

from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import numpy as np

from spare_engine.audio import Audio, Cropped
from spare_engine.errors import Cancelled, FileError, InputError, SpareError
from spare_engine.export.tracks import Joined, Track, file_name, tracks_of
from spare_engine.files.containers.markers import cut, remarked
from spare_engine.files.containers.pcm import PcmFormat
from spare_engine.files.conversion import converted
from spare_engine.files.delivery import Delivery, deliver
from spare_engine.files.disk_audio import DiskAudio
from spare_engine.files.encoders import Encoder
from spare_engine.files.format import Format
from spare_engine.files.metadata import Tags, joined
from spare_engine.files.writer import Export, export
from spare_engine.level import to_db
from spare_engine.monitor import Monitor


def track_files(
    tracks: Sequence[Track], folder: Path, suffix: str, delivery: Delivery
) -> list[Path]:
    """They count on from the track number among the delivery's tags, as a second side's do."""
    if not tracks:
        raise InputError("All of it is left out. Keep a track, or delete its marker.")
    first = _first_number(delivery.tags)
    last = first + len(tracks) - 1
    return [folder / file_name(n, last, one.title, suffix) for n, one in enumerate(tracks, first)]


def export_tracks(
    audio: Audio,
    format: Format,
    paths: Sequence[Path],
    subtype: str,
    delivery: Delivery,
    inputs: Iterable[Path],
    overwrite: bool,
    monitor: Monitor,
) -> Export:
    """By the markers of its `format`. A failure or a cancel says which of the `paths` are whole."""
    tracks = tracks_of(format.metadata.markers, audio.shape[0])
    with ExitStack() as stack:
        ready = stack.enter_context(converted(audio, format, delivery, monitor.part(0, 0.2)))
        rate, length = ready.format.rate, ready.audio.shape[0]
        ends = [
            [min(round(end * rate / format.rate), length) for end in (s.start, s.stop)]
            for s, _ in tracks
        ]
        spans = [range(*pair) for pair in ends]
        kept = Joined(ready.audio, spans)
        level = deliver(kept, rate, ready.format.speakers, delivery, monitor.part(0.2, 0.4))
        subtype = (
            "FLOAT"
            if level.overs and delivery.peaks == "float" and subtype != "DOUBLE"
            else subtype
        )
        whole, gain = level.audio, 1.0
        if subtype.startswith("PCM"):
            whole = stack.enter_context(DiskAudio(kept.shape[1], np.float64))
            shape = PcmFormat(kept.shape[0], kept.shape[1], rate, subtype)
            encoder = Encoder(level.audio, shape, paths[0], monitor.part(0.4, 0.6), delivery.dither)
            gain, chunks = encoder.lossless()
            for chunk in chunks:
                whole.append(chunk / 2**31)
        lossy = subtype in ("MP3", "VORBIS") and delivery.peaks == "limit"
        plain = Delivery("limit", delivery.ceiling) if lossy else Delivery()
        metadata, done, start = remarked(ready.format.metadata, ()), list[Export](), 0
        for index, (span, track, path) in enumerate(zip(spans, tracks, paths, strict=True)):
            number = str(_first_number(delivery.tags) + index)
            try:
                written = export(
                    Cropped(whole, range(start, start := start + len(span))),
                    rate,
                    path,
                    subtype,
                    source=replace(ready.format, metadata=cut(metadata, span)),
                    inputs=inputs,
                    delivery=replace(plain, tags=(("TITLE", track.title), ("TRACKNUMBER", number))),
                    overwrite=overwrite,
                    monitor=monitor.part(0.6, 1).part(index / len(paths), (index + 1) / len(paths)),
                )
            except SpareError as error:
                raise _stopped(error, [one.path for one in done], len(paths)) from error
            done.append(written)
    decibels = to_db(gain) + min(one.gain_db for one in done)
    return Export(
        paths[0].parent,
        subtype,
        level.gain_db + decibels,
        tuple(dict.fromkeys(words for one in done for words in one.lost)),
        level.limited_db,
        None if level.lufs is None else level.lufs + decibels,
        delivery.loudness,
        cancelled=ready.cancelled,
        tracks=tuple(one.path for one in done),
    )


def _first_number(tags: Tags) -> int:
    given = joined(tags).get("TRACKNUMBER", "").partition("/")[0].strip()
    return int(given) if given.isdecimal() and len(given) < 6 else 1


def _stopped(error: SpareError, written: list[Path], count: int) -> SpareError:
    cancelled = isinstance(error, Cancelled)
    if not written:
        return error if cancelled else FileError(f"{error} No track was written.")
    names = ", ".join(path.name for path in written)
    cause = "The export was stopped." if cancelled else str(error)
    return FileError(f"{cause} Of the {count:,} tracks, these were written: {names}.")

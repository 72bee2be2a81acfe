"""Exporting audio: never clipped again, never over the input, and never half a file."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

import soundfile

from spare_engine.audio import Audio
from spare_engine.errors import FileError, InputError
from spare_engine.files.atomic import drafting, vacant
from spare_engine.files.containers import aiff, flac, mp3, ogg, speakers, wav
from spare_engine.files.containers.loudness import (
    states_loudness,
    with_loudness,
    without_stale_levels,
)
from spare_engine.files.containers.pcm import PcmFormat, Wrapper
from spare_engine.files.conversion import converted
from spare_engine.files.delivery import AS_IT_IS, CEILING_LIMITS, Delivery, deliver
from spare_engine.files.encoders import Encoder
from spare_engine.files.format import Format
from spare_engine.files.paths import check_link, check_name, identity
from spare_engine.level import from_db, to_db
from spare_engine.metering import LoudnessAnalysis, analyse_loudness
from spare_engine.monitor import UNWATCHED, Monitor

_WAV = ("FLOAT", "PCM_24", "PCM_16", "PCM_32", "DOUBLE")
_AIFF = ("PCM_24", "PCM_16", "PCM_32", "FLOAT", "DOUBLE")
# The subtypes that each kind of file takes, with the fallback first.
SUBTYPES = {
    ".wav": _WAV,
    ".rf64": _WAV,
    ".flac": ("PCM_24", "PCM_16"),
    ".aiff": _AIFF,
    ".aif": _AIFF,
    ".aifc": _AIFF,
    ".ogg": ("VORBIS",),
    ".mp3": ("MP3",),
}
FORMATS = ("wav", "flac", "aiff", "rf64", "ogg", "mp3")
_ENDINGS = ".wav, .rf64, .flac, .aiff, .ogg or .mp3"
# These decode to 16 bits or fewer, and are too coarse to hold a restoration.
_NARROW = ("PCM_S8", "PCM_U8", "ULAW", "ALAW", "IMA_", "MS_ADPCM", "ADPCM", "GSM", "G72", "DPCM")
_MAX_CHANNELS = {".flac": 8, ".mp3": 2}
_MP3_RATES = (8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000)
_MAX_VORBIS_RATE = 192_000
_LIMITING_ROUNDS, _CLOSE_DB = 3, 0.1


@dataclass(frozen=True)
class Export:
    """A file that was written, and the gain that set its loudness or kept it from clipping."""

    path: Path
    subtype: str
    gain_db: float
    lost: tuple[str, ...] = ()  # What the source had, and this file cannot hold.
    limited_db: float = 0
    lufs: float | None = None  # Where one was `aimed` at.
    aimed: float | None = None
    taken: Path | None = None  # The name that was asked for, if another file got it first.
    cancelled: float = 0  # The share of the time in which its mix to mono loses sound.
    tracks: tuple[Path, ...] = ()  # If it was split, `path` is the folder that holds these.
    extras: tuple[Path, ...] = ()  # Such as a cue sheet.

    @property
    def record(self) -> dict[str, object]:
        """For the commands' JSON."""
        return {
            "subtype": self.subtype,
            "output_gain_db": self.gain_db,
            "limited_db": self.limited_db,
            "lufs": self.lufs,
            "lost": self.lost,
            "cancelled": self.cancelled,
            "tracks": list(map(str, self.tracks)),
            "extras": list(map(str, self.extras)),
        }


def default_suffix(format: Format) -> str:
    """The extension of the input's own kind, or ".wav" if that is lossy or cannot be written."""
    if format.container == "FLAC" and (format.subtype == "PCM_32" or not _fits_flac(format.rate)):
        return ".wav"
    return {"FLAC": ".flac", "AIFF": ".aiff", "AIFC": ".aifc"}.get(format.container, ".wav")


def _fits_flac(rate: int) -> bool:
    """libsndfile writes only the rates that fit in the header of each frame."""
    return rate < 2**16 or rate % 10 == 0


def choose_subtype(path: Path, wanted: str | None, source_subtype: str = "") -> str:
    """The subtype `wanted`, or else the source's, as far as the file's extension allows."""
    allowed = SUBTYPES.get(path.suffix.lower())
    if allowed is None:
        raise InputError(f"{path.name} cannot be written. End the name in {_ENDINGS}.")
    if wanted is None:
        own = "PCM_16" if source_subtype.startswith(_NARROW) else source_subtype
        return own if own in allowed else allowed[0]
    if wanted not in allowed:
        raise InputError(f"{path.name} cannot hold {wanted}. Use {' or '.join(allowed)}.")
    return wanted


def check_delivery(path: Path, delivery: Delivery) -> None:
    if delivery.peaks == "float" and "FLOAT" not in SUBTYPES[path.suffix.lower()]:
        raise InputError(f"{path.name} cannot hold float. Write a WAV file, or limit the peaks.")


def check_target(path: Path, channels: int, inputs: Iterable[Path], rate: int = 0) -> None:
    """Refuse a target that is sure to fail, or that is one of the `inputs` under any name."""
    check_name(path)
    check_link(path)
    try:
        if path.exists() and identity(path) in map(identity, inputs):
            raise FileError(f"{path} is the input, which is never replaced. Choose another name.")
        if path.is_dir():
            raise FileError(f"{path} is a folder. Choose another name.")
        if path.exists() and not path.is_file():
            raise FileError(f"{path} is not an ordinary file. Choose another name.")
        if not path.parent.is_dir():
            raise FileError(f"The folder {path.parent} does not exist. Create it first.")
    except OSError as error:
        raise unwritable(path, error.strerror) from error
    if not os.access(os.path.dirname(os.path.realpath(path)), os.W_OK):
        raise FileError(f"{path} cannot be written: the folder is read-only. Choose another.")
    suffix = path.suffix.lower()
    if channels > (most := _MAX_CHANNELS.get(suffix, channels)):
        raise FileError(f"{suffix[1:].upper()} holds at most {most} channels. Write a WAV file.")
    if suffix == ".mp3" and rate and rate not in _MP3_RATES:
        raise FileError(
            f"MP3 cannot hold a sample rate of {rate} Hz. Write a WAV or FLAC file, or resample."
        )
    if suffix == ".flac" and not _fits_flac(rate):
        raise FileError(f"FLAC cannot hold a sample rate of {rate} Hz. Write a WAV file.")
    if suffix == ".ogg" and rate > _MAX_VORBIS_RATE:
        raise FileError(f"Ogg holds at most {_MAX_VORBIS_RATE} Hz. Write a WAV or FLAC file.")


def export(
    audio: Audio,
    rate: int,
    path: Path,
    subtype: str,
    *,
    source: Format | None = None,
    inputs: Iterable[Path] = (),
    delivery: Delivery = AS_IT_IS,
    overwrite: bool = True,
    monitor: Monitor = UNWATCHED,
) -> Export:
    """Write `audio` with the metadata of its `source`, turned down if its peaks would not fit.

    Without `overwrite`, a file that has the name by the end stays, and the audio gets another.
    """
    source = source or Format(rate, audio.shape[1], subtype)
    if source.channels != audio.shape[1] and source.metadata.speakers:
        unread = (*source.metadata.unread, speakers.LAYOUT)
        source = replace(source, metadata=replace(source.metadata, speakers=0, unread=unread))
    source = replace(source, rate=rate, channels=audio.shape[1])
    choose_subtype(path, subtype)
    check_delivery(path, delivery)
    channels, new_rate = delivery.shape_of(source)
    check_target(path if overwrite else vacant(path), channels, inputs, new_rate)
    share = 0.3 * (new_rate != rate)
    with converted(audio, source, delivery, monitor.part(0, share)) as ready:
        how = (ready.audio, ready.format, path, subtype, delivery)
        written = _export(*how, overwrite, monitor.part(share, 1))
    return replace(written, cancelled=ready.cancelled)


def _export(
    audio: Audio,
    source: Format,
    path: Path,
    subtype: str,
    delivery: Delivery,
    overwrite: bool,
    monitor: Monitor,
) -> Export:
    source = replace(source, metadata=without_stale_levels(source.metadata))
    aim = delivery
    try:
        with drafting(path, overwrite=overwrite) as draft:
            for turn in range(_LIMITING_ROUNDS):
                part = monitor.part(0, 0.8) if not turn else monitor.part(0.8, 0.8)
                written, gain = _draft(
                    audio, source, path, subtype, aim, delivery, draft.path, part
                )
                # A lossy coder's peaks overshoot. The limiter takes those at no cost in loudness.
                if delivery.peaks != "limit" or delivery.loudness is None or gain > -_CLOSE_DB:
                    break
                aim = replace(aim, ceiling=max(aim.ceiling + gain - _CLOSE_DB, CEILING_LIMITS[0]))
            monitor.report(1)
    except OSError as error:
        raise unwritable(path, error.strerror) from error
    except soundfile.SoundFileError as error:
        raise FileError(f"{path} cannot hold this audio. Write a WAV file.") from error
    return replace(written, path=draft.target, taken=path if path != draft.target else None)


def _draft(
    audio: Audio,
    source: Format,
    path: Path,
    subtype: str,
    aim: Delivery,
    promised: Delivery,
    draft: Path,
    monitor: Monitor,
) -> tuple[Export, float]:
    """Write the `draft` of `path`. The second is the gain in dB that the encoder had to add."""
    (frames, channels), rate, suffix = audio.shape, source.rate, path.suffix.lower()
    share = 0.5 * (aim.peaks is not None or aim.loudness is not None)
    level = deliver(audio, rate, source.speakers, aim, monitor.part(0, share))
    measured = None
    if frames and SUBTYPES[suffix] is _WAV and states_loudness(source.metadata):
        metering = monitor.part(share, share := (share + 1) / 2)
        measured = analyse_loudness(level.audio, rate, source.speakers, metering)
    if level.overs and aim.peaks == "float" and subtype != "DOUBLE":
        subtype = "FLOAT"
    ceiling = from_db(promised.ceiling) if promised.peaks == "limit" else None
    shape = PcmFormat(frames, channels, rate, subtype)
    encoder = Encoder(level.audio, shape, draft, monitor.part(share, 1), aim.dither, ceiling)
    gain, left_out = _write(encoder, suffix, source, measured)
    lufs = None if level.lufs is None else level.lufs + to_db(gain)
    lost = tuple(dict.fromkeys([*left_out, *source.metadata.unread]))
    levels = (level.limited_db, lufs, aim.loudness)
    return Export(path, subtype, level.gain_db + to_db(gain), lost, *levels), to_db(gain)


def _write(
    encoder: Encoder, suffix: str, source: Format, measured: LoudnessAnalysis | None
) -> tuple[float, list[str]]:
    """The gain that it took, and the metadata that this kind of file has no place for."""
    shape, metadata, came_from = encoder.shape, source.metadata, source.container
    if suffix == ".flac":
        blocks, lost = flac.written(metadata, shape.channels)
        return encoder.flac(blocks), lost
    if suffix == ".ogg":
        return encoder.vorbis(metadata), ogg.lost(metadata, shape.channels)
    if suffix == ".mp3":
        wrapper = mp3.wrapper(metadata, shape.channels, native=came_from == "MP3")
        return encoder.mp3(wrapper), wrapper.lost
    if suffix.startswith(".aif"):
        native = came_from in ("AIFF", "AIFC")
        wrapper = aiff.wrapper(shape, metadata, native=native, aifc=suffix == ".aifc")
        return encoder.plain(lambda _: wrapper, "big"), wrapper.lost
    large = suffix == ".rf64" or came_from == "RF64"

    def wrap(gain: float) -> Wrapper:
        true = with_loudness(metadata, measured.programme_loudness(gain)) if measured else metadata
        return wav.wrapper(shape, true, native=came_from in ("WAV", "RF64"), large=large)

    return encoder.plain(wrap, "little"), wrap(1).lost


def unwritable(path: Path, cause: str | None) -> FileError:
    return FileError(
        f"{path} cannot be written: {cause}. Free some space or choose another folder."
    )

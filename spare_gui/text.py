"""Numbers and users' text, made fit for the screen."""

import html
import math
import re

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from spare_engine.edits.edit import Edit
from spare_engine.edits.take import Take
from spare_engine.level import to_db
from spare_engine.metering import Readings

_NOTES = ("C", "C♯", "D", "E♭", "E", "F", "F♯", "G", "A♭", "A", "B♭", "B")


def edit_span(take: Take, edit: Edit) -> str:
    return edit.place(take.audio.shape, take.format.rate, take.format.speakers)


def hertz(frequency: float, digits: int = 3) -> str:
    return f"{frequency / 1000:.{digits}g} kHz" if frequency >= 1000 else f"{frequency:.0f} Hz"


def note(frequency: float) -> str:
    """Such as "A4 +12 ct", with A4 at 440 Hz. Nothing under C0."""
    semitones = 57 + 12 * math.log2(max(frequency, 1) / 440)
    octave, step = divmod(round(semitones), 12)
    cents = round(100 * (semitones - round(semitones)))
    return f"{_NOTES[step]}{octave} {cents:+d} ct" if octave >= 0 else ""


def seconds_in(text: str) -> float | None:
    """The inverse of `clock`. Seconds alone will do."""
    found = re.fullmatch(r"(?:(?:(\d+):)?(\d+):)?(\d+\.?\d*|\.\d+)", text.strip().replace(",", "."))
    if not found:
        return None
    hours, minutes, seconds = (float(part or 0) for part in found.groups())
    return 3600 * hours + 60 * minutes + seconds


def readings_text(readings: Readings) -> str:
    if not readings.peak:
        return "Silent"
    loudness = "no LUFS" if readings.lufs is None else f"{readings.lufs:z.1f} LUFS"
    peak, true_peak = to_db(readings.peak), to_db(readings.true_peak)
    return f"Peak {peak:+z.1f} dBFS · {true_peak:+z.1f} dBTP · {loudness}"


def plain_label(text: str = "", *, wrap: bool = False, muted: bool = False) -> QLabel:
    """A label that never reads its text as markup."""
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setText(text)
    label.setWordWrap(wrap)
    label.setProperty("muted", muted)
    return label


def tooltip(text: str) -> str:
    """`text` for a tooltip: wrapped, and never read as markup."""
    return f"<p>{html.escape(text).replace(chr(10), '<br>')}</p>"


def menu_text(text: str) -> str:
    """`text` for a menu or a button, where & would mark a key."""
    return text.replace("&", "&&")


def file_label(text: str) -> str:
    """`text` for a part of a file's name."""
    return "".join(letter if letter.isalnum() else "-" for letter in text.lower())[:60]

"""A small project that uses every field of the format, and ways to take a project file apart."""

import json
import struct
import zlib
from dataclasses import replace
from pathlib import Path

import numpy as np

from spare_engine.edits.splice import Patched
from spare_engine.files.format import Format
from spare_engine.files.metadata import Block, Marker, Metadata, Picture
from spare_engine.files.pattern_file import Entry
from spare_engine.framework.patterns import Pattern
from spare_engine.methods.solution import Choice
from spare_engine.steps.clipping.options import Declip
from spare_engine.steps.clipping.overloads import Ceiling, Clipping, Overloads, Wraps
from spare_engine.steps.hum.lines import Hum, Line
from spare_engine.steps.hum.options import Dehum
from spare_engine.steps.noise.envelope import NoiseEnvelope
from spare_engine.steps.noise.options import Denoise
from spare_engine.steps.noise.profile import Noise, NoiseProfile
from spare_gui.document.choices import Choices
from spare_gui.document.document import State
from spare_gui.document.making import Draft
from spare_gui.document.project.snapshot import Panel, Snapshot, View

SAMPLES = [Path(__file__).resolve().parents[1] / "samples" / f"project-{n}.spare" for n in (1, 2)]
SAMPLE = SAMPLES[-1]
HEAD = struct.Struct("<8sIQII")

# Sixty-fourths are exact in any float, so the sample's audio is the same everywhere.
CLEAN = (np.abs(np.arange(800).reshape(400, 2) * 3 % 128 - 64) - 32) / 40
CLEAN = np.round(CLEAN * 64) / 64
CLIPPED = CLEAN.clip(-0.5, 0.5)
METADATA = Metadata(
    blocks=(Block("WAV", "iXML", b"<BWFXML/>", "iXML"),),
    tags=(("TITLE", "Étude"),),
    pictures=(Picture("image/png", b"\x89PNG", 3, "Cover", (1, 1, 24, 0)),),
    markers=(Marker(100, "Verse"),),
    speakers=3,
    unread=("the video",),
)
FORMAT = Format(8000, 2, "PCM_24", "WAV", 20, METADATA)
CEILINGS = (Ceiling(-1, -0.5), Ceiling(1, 0.5, 0.5, 0.015625, 0, 300))
NOISE = NoiseProfile(8000, np.array([[1, 2, 3], [4, 5, 6]]) / 2**20)
HUM = Hum((Line(50.0, (0.25, 0.0), 50.0), Line(100.0, (0.125, 0.5), 50.0)))
GLIDE = Pattern("glide", [[0, 0, 1], [0, 1, 0], [1, 0, 0]])
SOCIAL = Declip(method="social", patterns=("tonal", GLIDE), levels=(-0.5, 0.5))
BLOCK = Denoise(method="block", content="music", noise=NOISE, reduction=12)
PATTERNS = (Entry("tonal", None, "tonal", False), Entry("glide", GLIDE.grid))
PROBLEM = "Denoise took out next to nothing."
VIEW = View(50.0, 350.0, range(100, 200), 150, "Compare", 1, -100, -20)


def sample_snapshot():
    """What the newest sample holds. The take "Social" is deleted, and the last one needs it."""

    def take(name, format, signal, **record):
        return replace(Draft(name, format).fill([signal]), **record)

    path = Path("/recordings/étude.wav")
    wraps = Wraps(1.0, np.array([10, 12]), np.array([1, 0], np.int8))
    clipping = Clipping((Overloads(CEILINGS), Overloads(CEILINGS[:1], wraps)), 300, 800)
    original = take("Original", Format(8000, 2, "DOUBLE"), CLEAN, note="By formula")
    envelope = NoiseEnvelope(200, np.array([[-3, 2], [0, 0]], np.float32))
    noise = Noise(NOISE, False, (0.0, 0.25), envelope, (range(100, 400),))
    found = {"declip": clipping, "dehum": HUM, "denoise": noise}
    opened = take("Input", FORMAT, CLIPPED, path=path, found=found)
    blocks = [Choice(range(100), (1.0, 2.0)), Choice(range(100, 400), (3.0, 0.5))]
    choices = Choices(["tonal", "glide"], [blocks, blocks], range(400))
    how = {"found": found, "seconds": 1.5, "source": opened, "base": opened}
    social = take("Social", FORMAT, CLEAN, steps=(SOCIAL,), choices=choices, **how)
    how |= {"source": social, "steps": (SOCIAL, BLOCK), "problems": (PROBLEM,)}
    last = take("Repaired", FORMAT, CLEAN[100:200] / 2, span=range(100, 200), **how)
    between = Patched(social.audio, CLEAN[100:200] / 4, 100)
    last = replace(last, audio=Patched(social.audio, last.audio, 100), between=(between,))
    names = {original: "Original", opened: "Input", last: "Verse <b>&"}
    options = {"declip": Declip(levels=SOCIAL.levels), "dehum": Dehum(keep=100), "denoise": BLOCK}
    panel = Panel(options, {"declip": False, "denoise": True}, "denoise", PATTERNS, 1)
    state = State(names, original, (opened, last), 1)
    return Snapshot(path, (path,), state, (last, None, opened, None), last, panel, VIEW)


def taken_apart(data):
    """The index and the parts, by the format's description alone."""
    _, _, start, _, _ = HEAD.unpack_from(data)
    index, place, parts = json.loads(data[start:]), HEAD.size, []
    for size, _ in index["parts"]:
        parts.append(data[place : place + size])
        place += size
    return index, parts


def table_of(parts):
    return [[len(part), zlib.crc32(part)] for part in parts]


def put_together(index, parts, version=2):
    text, body = index if isinstance(index, bytes) else json.dumps(index).encode(), b"".join(parts)
    head = HEAD.pack(b"SPAREPRJ", version, HEAD.size + len(body), len(text), zlib.crc32(text))
    return head + body + text

"""A small project that uses every field of the format, and ways to take a project file apart."""

import json
import struct
import zlib
from dataclasses import replace
from pathlib import Path

import numpy as np

from spare_engine.edits.choices import Choices
from spare_engine.edits.edit import Edit
from spare_engine.edits.layer import Layer
from spare_engine.files.format import Format
from spare_engine.files.metadata import Block, Marker, Metadata, Picture
from spare_engine.files.pattern_file import Entry
from spare_engine.framework.patterns import Pattern
from spare_engine.methods.solution import Choice
from spare_engine.project.snapshot import Panel, Snapshot, State, View
from spare_engine.project.takes_data import take_of
from spare_engine.region import region_given
from spare_engine.steps.clipping.options import Declip
from spare_engine.steps.clipping.overloads import Ceiling, Clipping, Overloads, Wraps
from spare_engine.steps.gain.step import Gain
from spare_engine.steps.hum.lines import Hum, Line
from spare_engine.steps.hum.options import Dehum
from spare_engine.steps.noise.envelope import NoiseEnvelope
from spare_engine.steps.noise.options import Denoise
from spare_engine.steps.noise.profile import Noise, NoiseProfile
from tests.engine.edits.rendering import recording

SAMPLES = [
    Path(__file__).resolve().parents[2] / "samples" / f"project-{n}.spare" for n in (1, 2, 3)
]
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
COUGH = Edit(Gain(db=-6), region_given((10, 20), [1]), on=False, name="Cough")
PROBLEM = "Denoise took out next to nothing."
VIEW = View(50.0, 350.0, range(100, 200), 150, "Compare", 1, -100, -20)


def sample_snapshot():
    """What the newest sample holds. The older ones have the same but for the last edit."""

    def take(name, format, signal, **record):
        return replace(recording(signal.astype(format.dtype), **record), name=name, format=format)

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
    given, layers = opened.audio.blocks[0], []
    verse, part = region_given((100, 200)), np.isin(np.arange(400), range(100, 200))[:, None]
    for edit, signal, record in (
        (Edit(SOCIAL, by_restore=True, damage=clipping), CLEAN, {"choices": choices}),
        (Edit(SOCIAL, verse, inherited=True), np.where(part, CLEAN / 4, CLEAN), {"words": "Flat"}),
        (
            Edit(BLOCK, verse),
            np.where(part, CLEAN / 2, CLEAN),
            {"problem": PROBLEM, "seconds": 1.5},
        ),
    ):
        made = opened.audio.store.add(signal.astype(np.float32))
        layers.append(Layer(edit, {0: given}, {0: made}, **record))
        given = made
    last = take_of("Repaired", opened, [*layers, Layer(COUGH)])
    names = {original: "Original", opened: "Input", last: "Verse <b>&"}
    options = {"declip": Declip(levels=SOCIAL.levels), "dehum": Dehum(keep=100), "denoise": BLOCK}
    panel = Panel(options, {"declip": False, "denoise": True}, "denoise", PATTERNS, 1, 1)
    state = State(names, original, (opened, last), 1, METADATA.markers, last)
    return Snapshot(path, (path,), state, (last, None, opened, None), panel, VIEW)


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


def put_together(index, parts, version=3):
    text, body = index if isinstance(index, bytes) else json.dumps(index).encode(), b"".join(parts)
    head = HEAD.pack(b"SPAREPRJ", version, HEAD.size + len(body), len(text), zlib.crc32(text))
    return head + body + text

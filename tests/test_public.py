"""What users' scripts rely on. A name may be added to these lists, but never taken out."""

import dataclasses
import inspect
import json
import threading
from pathlib import Path

import numpy as np
import pytest
import soundfile

import spare_engine
from spare_engine.batch.outcome import Status
from spare_engine.cli import console
from spare_engine.cli.arguments import parse
from spare_engine.cli.commands import main
from spare_engine.version import __version__

NAMES = "repair declip declick dehum denoise peaq Result Pattern SpareError InputError Cancelled"
RESULT = "audio levels clipped sigma iterations seconds missing steps unmended offset lines"
RESULT += " clicks dropouts"
_SHARED_KEYWORDS = {
    "method": ["plain", "social", "fusion"],
    "quality": ["draft", "standard", "best"],
    "model": ["analysis", "synthesis"],
    "redundancy": [1, 2, 4],
    "content": ["music", "speech"],
    "exact": [True, False],
    "frame_ms": [20],
    "patterns": [
        ["tonal", "transient", "no-pre-echo", "rising", "falling", "default"],
        [[[1]]],
        [spare_engine.Pattern("dot", [[1]])],
    ],
    "threads": [1],
    "progress": [lambda _: None],
    "cancel": [lambda: True],
}
KEYWORDS = {
    "declip": _SHARED_KEYWORDS
    | {"levels": [0.3, (-0.3, 0.3), (None, 0.3), [(-0.3, 0.3)]]}
    | {
        "sensitivity": [0, 70],
        "low_cut": [0, 80],
        "low_cut_order": [1, 2],
        "wrapped": [True, False],
    },
    "denoise": _SHARED_KEYWORDS
    | {
        "method": [*_SHARED_KEYWORDS["method"], "block", "network"],
        "content": ["auto", "music", "speech"],
        "sensitivity": [0, 70],
        "reduction_curve": [[(100, -6), (8000, 6)]],
        "sigma": [0.01, [0.01]],
        "noise": [np.random.default_rng(0).normal(0, 0.01, 8000)],
        "reduction": [12],
        "wiener": [True, False],
    },
}
KEYWORDS["dehum"] = {
    **{name: _SHARED_KEYWORDS[name] for name in ("quality", "threads", "progress", "cancel")},
    **{name: [50, [50, 60.5]] for name in ("lines", "fundamentals", "keep")},
}
KEYWORDS["declick"] = _SHARED_KEYWORDS | {
    "method": ["janssen", "plain", "social"],
    "gaps": [[(5, 9)], (5, 9)],
    "sensitivity": [70],
}
KEYWORDS["repair"] = (
    KEYWORDS["dehum"]
    | KEYWORDS["declip"]
    | KEYWORDS["denoise"]
    | {"method": [*KEYWORDS["denoise"]["method"], "janssen"], "gaps": KEYWORDS["declick"]["gaps"]}
    | {
        "steps": [
            None,
            [],
            "dehum",
            ["denoise", "declip", "declick", "dehum"],
            ["denoise", "declip"],
            ["declip", ("denoise", {"reduction": 12})],
        ]
    }
)
# The first release took these from either function, as long as they asked for nothing.
KEYWORDS["declip"] |= {"sigma": [None], "noise": [None], "reduction": [None], "wiener": [False]}
KEYWORDS["denoise"] |= {"levels": [None]}
# Each flag, with the values that it must take.
_FILE_FLAGS = """
    --output=x --overwrite --json --summary=t.csv --span=1,2 --onto=a.wav --threads=1
    --format=wav|flac|aiff|rf64|ogg|mp3 --peaks=float|gain|limit --ceiling=-1 --loudness=-16
    --dither --no-dither --removed --trim --channel=L|1
    --subtype=FLOAT|PCM_24|PCM_16|PCM_32|DOUBLE
    --preset=automatic|clipped-interview|clipped-music|noisy-voice|tape-hiss
    --quality=draft|standard|best
"""
_METHOD_FLAGS = """
    --method=plain|social --model=analysis|synthesis --redundancy=1|2|4 --content=music|speech
    --exact --no-exact --frame-ms=20|auto --patterns=tonal,rising --pattern-file=p.json
    --sensitivity=70|auto
"""
_STEP_FLAGS = {
    "declip": f"""{_METHOD_FLAGS} --method=fusion --levels=0.3|-0.3,0.3|none,0.3|-1,1/-1,1|auto
        --low-cut=0|80|auto --low-cut-order=1|2 --wrapped --no-wrapped
    """,
    "declick": f"{_METHOD_FLAGS} --method=janssen --gaps=5,9|5,9/20,30",
    "dehum": "--lines=50,60 --fundamentals=50 --keep=100",
    "denoise": f"""{_METHOD_FLAGS} --method=fusion|block|network --content=auto
        --sigma=0.01|0.01,0.02|auto --noise=n.wav --reduction=12|auto --wiener --no-wiener
        --reduction-curve=100,-6/8000,6
    """,
}
FLAGS = {
    "repair in.wav -o out.wav": f"""{_FILE_FLAGS} {" ".join(_STEP_FLAGS.values())}
        --steps=declip|denoise,declip|declick,dehum
    """,
    **{f"{task} in.wav -o out.wav": f"{_FILE_FLAGS} {own}" for task, own in _STEP_FLAGS.items()},
    "inspect in.wav": "--json",
    "study in.wav -o t.csv": """
        --output=x --task=declip|declick|dehum|denoise --levels=5,20 --methods=plain,social
        --models=analysis --redundancies=1,2 --metrics=stoi --content=music|speech --exact
        --seconds=1 --mono --rate=16000 --overwrite --json --qualities=draft,best --quality=draft
        --damage=clipping|clipping-level|clipping-filter|clipping-codec|clicks|gaps|hum
        --damage=white-noise|recorded-noise --noise=n.wav --mains=50|60
        --filter=low-cut-20|low-cut-80|low-cut-200|high-cut-3400|high-cut-7000
        --codec=mp3-128|mp3-192|mp3-320|aac-128|aac-256|opus-64|opus-128
        --patterns=tonal,rising --pattern-file=p.json
    """,
}
# The grammar takes any names in a study's lists. They are checked once the study is put together.
_STUDY_LISTS = """
    --models=analysis,synthesis --redundancies=1,2,4 --qualities=draft,standard,best
    --metrics=stoi,visqol,pesq,peaq --patterns=tonal,transient,no-pre-echo,rising,falling,default
"""
STUDY_METHODS = {
    "declip": "fusion,plain,social",
    "declick": "janssen,plain,social",
    "denoise": "fusion,plain,social,block,network",
}
_WRITTEN_KEYS = """
    input output task method levels clipped sigma subtype output_gain_db lost seconds warnings
    steps offset unmended limited_db lufs possible
"""
JSON_KEYS = {
    **{f"{task} in.wav -o out.wav": _WRITTEN_KEYS for task in ("repair", "declip", "denoise")},
    "repair in.wav -o out.wav --steps declick,dehum": f"{_WRITTEN_KEYS} clicks dropouts lines",
    "declick in.wav -o out.wav": f"{_WRITTEN_KEYS} clicks dropouts",
    "dehum in.wav -o out.wav": f"{_WRITTEN_KEYS} lines",
    "inspect in.wav": """
        input rate channels frames subtype peak levels clipped sigma task warnings steps offset
        lines clicks dropouts possible where
    """,
}
COLUMNS = "input,status,found,output,subtype,output_gain_db,clipped,seconds,notes,steps,possible"
STATUSES = ("done", "skipped", "failed", "not done")
# They are the keys of its JSON too.
STUDY_COLUMNS = """
    file task method input_db gain_db seconds model redundancy content schedule iterations duration
    rate channels stoi_input stoi visqol_input visqol pesq_input pesq peaq_input peaq damage level
    detail patterns path version key
"""


def test_names():
    assert set(NAMES.split()) <= set(spare_engine.__all__) <= set(vars(spare_engine))
    assert issubclass(spare_engine.InputError, spare_engine.SpareError)
    assert issubclass(spare_engine.InputError, ValueError)
    assert issubclass(spare_engine.Cancelled, spare_engine.SpareError)
    assert list(inspect.signature(spare_engine.peaq).parameters)[:3] == ["clean", "other", "rate"]


def test_fields():
    assert set(RESULT.split()) <= {one.name for one in dataclasses.fields(spare_engine.Result)}
    pattern = spare_engine.Pattern(name="dot", grid=[[1]])
    assert (pattern.name, pattern.grid) == ("dot", ((1,),))
    assert (pattern.size, pattern.offsets.tolist()) == (1, [[0, 0]])


@pytest.mark.parametrize("name", KEYWORDS)
def test_keywords(name):
    """A bad keyword or value raises `InputError`, before the work could be cancelled."""
    function, stop = getattr(spare_engine, name), threading.Event()
    stop.set()
    assert list(inspect.signature(function).parameters)[:2] == ["audio", "rate"]
    for keyword, values in KEYWORDS[name].items():
        for value in values:
            with pytest.raises(spare_engine.Cancelled):
                function(np.ones(800), 8000, **{"cancel": stop, keyword: value})
    with pytest.raises(spare_engine.InputError):
        function(np.ones(800), 8000, cancel=stop, absent=1)


@pytest.mark.parametrize("call", FLAGS, ids=lambda call: call.split()[0])
def test_commands_and_flags(call):
    """A flag may be repeated, and each of its values is checked."""
    words = call.split()
    for entry in FLAGS[call].split():
        flag, _, values = entry.partition("=")
        for value in values.split("|"):
            words += [flag, *value.split()]
    assert parse(words).command == call.split()[0]


@pytest.mark.parametrize("call", JSON_KEYS, ids=lambda call: call.split()[0])
def test_json_keys_and_columns(call, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    soundfile.write("in.wav", np.zeros(800), 8000)
    summary = ["--summary", "s.csv"] * ("-o" in call)
    assert main([*call.split(), "--json", *summary]) == 0
    assert set(JSON_KEYS[call].split()) <= json.loads(capsys.readouterr().out).keys()
    assert not summary or Path("s.csv").read_text("utf-8-sig").startswith(COLUMNS)


def test_statuses_in_the_summary_and_on_exit():
    assert set(STATUSES) <= set(map(str, Status))
    assert (console.FILE_FAILED, console.WRONG_CALL, console.INTERRUPTED) == (1, 2, 130)


def test_a_studys_json_keys_and_columns(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    soundfile.write("in.wav", np.sin(np.arange(800) / 3), 8000)
    call = "study in.wav -o t.csv --levels 10 --methods plain --json"
    assert main(call.split()) == 0
    assert set(STUDY_COLUMNS.split()) <= json.loads(capsys.readouterr().out).keys()
    header = Path("t.csv").read_text("utf-8-sig").splitlines()[0].split(",")
    assert [name for name in header if name in STUDY_COLUMNS.split()] == STUDY_COLUMNS.split()


@pytest.mark.parametrize("task", STUDY_METHODS)
def test_the_names_in_a_studys_lists(task, tmp_path, monkeypatch):
    """A name that is unknown gives the status 2, before the absent file can give 1."""
    monkeypatch.chdir(tmp_path)
    call = f"study absent.wav -o t.csv --task {task} {_STUDY_LISTS} --methods {STUDY_METHODS[task]}"
    assert main(call.split()) == 1
    assert main(f"{call},absent".split()) == 2


@pytest.mark.parametrize(
    ("flag", "start"),
    [("--version", f"SPARE {__version__}\n"), ("--help", "usage"), ("-h", "usage")],
)
def test_flags_without_a_command(flag, start, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([flag])
    assert capsys.readouterr().out.startswith(start)

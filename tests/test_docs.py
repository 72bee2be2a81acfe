import re
import subprocess
import sys
from pathlib import Path

import pytest
import soundfile

from spare_engine.cli.commands import main
from spare_engine.edits.edit import steps_of
from spare_engine.files.pattern_file import read_patterns
from spare_engine.presets.preset_file import read_preset
from tests.signals import RATE, tones

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.parametrize("page", ["README.md", "docs/api.md"])
def test_the_python_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("in.wav", tones().clip(-0.5, 0.5), RATE)
    examples = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    assert examples
    for example in examples:
        exec(example, {})


def test_the_pattern_file_example_opens(tmp_path):
    page = (ROOT / "docs/patterns.md").read_text("utf-8")
    (tmp_path / "p.json").write_text(re.search(r"```json\n(.*?)```", page, re.DOTALL)[1])
    entries = read_patterns(tmp_path / "p.json")
    assert [(one.name, one.used) for one in entries] == [
        ("tonal", True),
        ("transient", False),
        ("slow glide", True),
    ]


def test_the_preset_example_opens(tmp_path):
    page = (ROOT / "docs/batch.md").read_text("utf-8")
    (tmp_path / "p.json").write_text(re.search(r"```json\n(.*?)```", page, re.DOTALL)[1])
    settings = steps_of(read_preset(tmp_path / "p.json").edits)[-1]
    assert [pattern.name for pattern in settings.pattern_set] == ["tonal", "glide"]


def test_the_commands_in_the_docs_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("in.wav", "tapes/a.flac", "music/a.flac", "interviews/a.wav"):
        Path(name).parent.mkdir(exist_ok=True)
        soundfile.write(name, tones(0.5).clip(-0.5, 0.5), RATE)
    text = "".join(page.read_text("utf-8") for page in PAGES)
    lines = re.findall(r"^    (?:spare|python3 run.py) (\w+ [^\n]*)", text, re.MULTILINE)
    examples = [line for line in lines if not re.search(r"\.\.\.|#", line)]
    assert len(examples) >= 4
    for example in examples:
        assert main(example.replace("*", "a").split()) == 0, example


def test_the_links_lead_somewhere():
    for page in PAGES:
        links = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8"))
        for name, anchor in links:
            target = page.parent / name if name else page
            assert target.is_file(), (page.name, name)
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M) if anchor else [""]
            anchors = [re.sub(r"[^\w -]", "", one).lower().replace(" ", "-") for one in headings]
            assert anchor in anchors, (page.name, name, anchor)


def test_the_script_makes_each_screenshot(tmp_path):
    command = [sys.executable, "-m", "tests.screenshots", tmp_path, "--draft"]
    subprocess.run(command, cwd=ROOT, check=True)
    wanted = {path.name for path in (ROOT / "docs/images").iterdir()} - {"time-against-gain.png"}
    assert {path.name for path in tmp_path.iterdir()} == wanted

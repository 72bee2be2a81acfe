import re
from pathlib import Path

import pytest
import soundfile

from spare_engine.files.pattern_file import read_patterns
from spare_engine.files.preset_file import read_preset
from tests.signals import RATE, tones

ROOT = Path(__file__).resolve().parents[1]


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
    settings = read_preset(tmp_path / "p.json").settings
    assert [pattern.name for pattern in settings.pattern_set] == ["tonal", "glide"]

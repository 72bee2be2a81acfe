import json

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_array_equal

from spare_engine.cli.commands import main
from tests.engine.files.helpers import chunks_in
from tests.engine.project import projects

HALVED = projects.CLEAN * np.where(np.abs(np.arange(400) - 149.5) < 50, 0.5, 1)[:, None]


@pytest.fixture
def render(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(*words, project=projects.SAMPLES[1], output="out.wav"):
        status = main(["render", str(project), "-o", output, *words])
        return status, "".join(capsys.readouterr())

    return run


@pytest.mark.parametrize("project", projects.SAMPLES, ids=lambda path: path.stem)
def test_b_is_written_with_its_metadata(render, project, tmp_path):
    status, said = render("--json", project=project)
    assert (status, json.loads(said)["take"]) == (0, "Verse <b>&")
    assert_array_equal(soundfile.read("out.wav")[0], HALVED)
    assert (b"iXML", b"<BWFXML/>") in chunks_in(tmp_path / "out.wav")


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (["--take", "Input"], projects.CLIPPED),
        (["--take", "original"], projects.CLEAN),
        (["--take", "2"], projects.CLIPPED),
        (["--removed"], projects.CLIPPED - HALVED),
        (["--span", "0.01,0.02", "--trim"], HALVED[80:160]),
    ],
)
def test_a_take_or_a_part_of_it_is_chosen(render, words, expected):
    assert render(*words)[0] == 0
    assert_array_equal(soundfile.read("out.wav")[0], expected)


def test_an_output_that_exists_is_kept_unless_asked(render):
    render("--take", "Input")
    status, said = render()
    assert (status, "add --overwrite" in said) == (1, True)
    assert_array_equal(soundfile.read("out.wav")[0], projects.CLIPPED)
    assert render("--overwrite")[0] == 0


@pytest.mark.parametrize(
    ("words", "how", "status", "cause"),
    [
        (["--take", "Chorus"], {}, 2, "one of: Original, Input, Verse"),
        (["--take", "Input", "--removed"], {}, 2, "Nothing was removed"),
        (["--trim"], {}, 2, "together with --span"),
        ([], {"output": "out.txt"}, 2, ".txt"),
        ([], {"project": "absent.spare"}, 1, "absent.spare: There is no such file"),
        ([], {"project": __file__}, 1, "not a project"),
    ],
)
def test_a_wrong_call_names_its_cause_and_writes_nothing(
    render, tmp_path, words, how, status, cause
):
    found, said = render(*words, **how)
    assert (found, cause in said, list(tmp_path.iterdir())) == (status, True, [])

import shlex
from dataclasses import replace

import pytest
import soundfile
from numpy.testing import assert_array_equal
from PySide6.QtWidgets import QApplication, QMessageBox

from spare_engine import Pattern
from spare_engine.cli.commands import main
from spare_engine.edits.edit import steps_of
from spare_engine.presets.preset_file import Preset, read_preset, saved_folder, write_preset
from spare_engine.steps.clipping.options import Declip
from spare_engine.steps.noise.detection import learn_noise
from spare_engine.steps.noise.options import Denoise
from tests.engine.edits.rendering import edits_of
from tests.signals import RATE, noisy, stereo, tones

GLIDE = Pattern("glide", [[0, 0, 1], [0, 1, 0], [1, 0, 0]])


@pytest.fixture
def row(user):
    signal = noisy(stereo(0.8), 0.02).clip([-0.5, -0.4], [0.5, 0.4])
    user.open(signal, "it's $5 & more.wav")
    return user.window.panel.presets


def load(user, *steps):
    row = user.window.panel.presets
    write_preset(user.folder / "sent.json", Preset(edits_of(steps)))
    user.click(row.more)
    user.menu(row.menu, "Load")
    user.choose_file(user.folder / "sent.json")


def check_remake(user):
    """Run what is copied, and return it. The result must be the take, sample for sample."""
    QApplication.clipboard().clear()
    user.press("Ctrl+Shift+C")
    if isinstance(QApplication.activeModalWidget(), QMessageBox):
        user.answer("Save project")
        if not user.document.project:
            user.choose_file(user.folder / "work.spare")
    elif QApplication.activeModalWidget():
        user.choose_file(user.folder / "start.wav")
    user.wait()
    command = shlex.split(QApplication.clipboard().text())
    assert command[0] == "spare"
    assert main([*command[1:], "--overwrite"]) == 0
    result = command[command.index("-o") + 1]
    assert_array_equal(soundfile.read(result, always_2d=True)[0], user.audio)
    return command


def test_a_preset_sets_the_panel_and_its_name_goes_with_the_first_change(user, row):
    user.choose(row.box, "Noisy voice")
    user.wait()
    settings = user.workspace.plan.settings()
    assert (settings.task, settings.reduction) == ("denoise", 18)
    assert (row.box.currentText(), user.message) == ("Noisy voice", "")
    user.set(quality="Best")
    assert row.box.currentText() == "No preset"


def test_a_saved_preset_is_offered_at_the_next_start(launch, user, row):
    user.set(method="Plain", redundancy="4")
    user.click(row.more)
    user.menu(row.menu, "as preset")
    user.choose_file("<b>Mine & more")
    assert row.box.currentText() == "<b>Mine & more"
    saved = steps_of(read_preset(saved_folder() / "<b>Mine & more.json").edits)
    assert saved == user.workspace.plan.recipe
    assert saved[0] == Declip(method="plain", redundancy=4, if_found=True)
    assert launch().window.panel.presets.box.findText("<b>Mine & more") > 0


def test_a_preset_from_a_file_brings_its_patterns(user, row):
    settings = Denoise(method="social", patterns=("tonal", GLIDE), frame_ms=40)
    load(user, settings)
    assert user.workspace.plan.settings() == settings
    assert (row.box.currentText(), user.message) == ("sent", "")
    load(user, replace(settings, sigma=1e-10))
    assert (user.workspace.plan.settings().sigma, user.message) == ((1e-10,), "")


def test_a_damaged_preset_changes_nothing(user, row):
    before = user.workspace.plan.settings()
    (user.folder / "bad.json").write_text('{"format": "spare-preset", "version": 7}')
    user.workspace.actions["load_preset"].trigger()
    user.choose_file(user.folder / "bad.json")
    assert "bad.json: Its version is newer" in user.message
    assert (user.workspace.plan.settings(), row.box.currentText()) == (before, "No preset")


def test_the_copied_command_remakes_a_take_and_a_chain(user, row):
    assert not user.workspace.actions["copy_command"].isEnabled()
    load(user, Declip(method="plain", model="synthesis", levels=0.45, frame_ms=20))
    user.run()
    command = check_remake(user)
    assert "--preset" not in command
    load(user, Declip(method="plain"), Denoise(method="social", patterns=(GLIDE,), wiener=False))
    user.run()
    command = check_remake(user)
    assert command[1] == "repair"
    assert command[command.index("--preset") + 1] in user.message


def test_the_copied_command_keeps_a_learnt_noise_profile(user, row):
    noise = learn_noise(noisy(0 * stereo(), 0.03), RATE)
    load(user, Denoise(method="plain", noise=noise, reduction=12))
    user.drag(0.2, 0.6)
    user.run("restore_selection")
    assert user.document.current.steps[0].noise == noise
    assert {"--preset", "--span"} <= set(check_remake(user))


def test_the_copied_command_remakes_selections(user, row):
    user.set(method="Plain")
    user.drag(0.1, 0.4)
    user.run("restore_selection")
    user.set(content="Speech")
    user.drag(0.3, 0.7)
    user.run("restore_selection")
    assert check_remake(user)[1] == "render"


@pytest.mark.parametrize("damage", ["Add white noise", "Clip to a target SDR"])
def test_a_degraded_take_is_saved_for_the_command_to_start_from(user, damage):
    user.open(tones(0.5), subtype="PCM_32")
    user.degrade(damage, 10)
    user.set(method="Plain")
    user.run()
    command = check_remake(user)
    assert command[2] == str(user.folder / "start.wav")

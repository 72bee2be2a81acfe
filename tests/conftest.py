import os
import shutil
import tempfile
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def own_folders(monkeypatch):
    """Keep the tests away from the user's cache and preferences."""
    home = Path(tempfile.mkdtemp())
    for kind in ("cache", "config", "data", "state"):
        monkeypatch.setattr(f"platformdirs.user_{kind}_path", lambda *_, k=kind, **__: home / k)
        monkeypatch.setenv(f"XDG_{kind.upper()}_HOME", str(home / kind))
    monkeypatch.setattr("platformdirs.user_log_path", lambda *_, **__: home / "log")
    yield home
    shutil.rmtree(home)


@pytest.fixture
def recordings():
    folder = Path(__file__).resolve().parents[2] / "shared" / "audio"
    if not folder.is_dir():
        pytest.skip("the folder of real recordings is not beside this checkout")
    return folder

import os
import shutil
import tempfile
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
# The processes of the tests fill the cores already, and idle BLAS threads would spin beside them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("quick")


def pytest_collection_modifyitems(items):
    """The few long tests of the whole project go first, so that no process ends alone on one."""
    items.sort(key=lambda item: item.path.parent != Path(__file__).parent)


@pytest.fixture(autouse=True)
def no_warm_up_in_studies(monkeypatch):
    """It only keeps the loading of the kernels out of a study's times, which no test checks."""
    monkeypatch.setattr("spare_engine.study.sweep.warm_up", lambda _: None)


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

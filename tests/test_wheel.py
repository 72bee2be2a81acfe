from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PACKAGES = ("spare_engine", "spare_gui")


def test_the_wheel_has_every_file_of_the_packages_and_no_other():
    wheel = pytest.importorskip("hatchling.builders.wheel").WheelBuilder(str(ROOT))
    packed = {Path(file.distribution_path).as_posix() for file in wheel.recurse_included_files()}
    found = (path for package in PACKAGES for path in (ROOT / package).rglob("*.*"))
    kept = (path for path in found if path.suffix not in (".pyc", ".nbi", ".nbc"))
    own = {path.relative_to(ROOT).as_posix() for path in kept if path.name[0] != "."}
    pages = (path.relative_to(ROOT / "docs").as_posix() for path in (ROOT / "docs").rglob("*.*"))
    assert packed == own | {f"spare_gui/help/manual/{page}" for page in pages}
    assert packed >= {
        "spare_engine/py.typed",
        "spare_engine/learned/click_detector.onnx",
        "spare_engine/learned/clip_detector.onnx",
        "spare_engine/learned/noise_mask.onnx",
        "spare_engine/learned/noise_psd.onnx",
        "spare_engine/learned/speech_shrinker.onnx",
        "spare_engine/presets/built_in/tape-hiss.json",
        "spare_gui/look/spare.desktop",
        "spare_gui/look/spare.svg",
    }

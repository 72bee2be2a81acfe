import math
import random
from pathlib import Path

from spare_engine import SpareError
from spare_engine.study.table import Table
from tests.mangling import ROUNDS, scratched

SAMPLE = Path(__file__).parents[2] / "samples" / "study-1.csv"


def test_a_mangled_table_is_refused_untouched_or_can_be_resumed(tmp_path):
    chance, path, resumed = random.Random(0), tmp_path / "t.csv", 0
    path.write_bytes(SAMPLE.read_bytes())
    (row,) = Table(path).rows.values()
    for _ in range(300 * ROUNDS):
        path.write_bytes(data := scratched(SAMPLE.read_bytes(), chance))
        try:
            table = Table(path)
        except SpareError:
            assert path.read_bytes() == data
            continue
        for kept in table.rows.values():
            assert all(math.isfinite(kept[name]) for name in ("seconds", "duration"))
        table.add(row | {"key": "new"})
        assert Table(path).rows["new"]["gain_db"] == row["gain_db"]
        resumed += 1
    assert resumed > 30

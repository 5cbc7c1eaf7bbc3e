"""Seven public worksheets, against values that were read from their XML and the results that MathCad stored."""

import json
from pathlib import Path

import pytest

from damrisk_xl.mathcad.worksheet.evaluation import read_worksheet

FOLDER = Path(__file__).parents[3] / "shared" / "mathcad"
EXPECTED = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("file", EXPECTED)
@pytest.mark.parametrize("part", ["definitions", "results"])
def test_values(file, part):
    found = {
        (entry["region"], entry["name"]): entry["si_value"] for entry in read_worksheet(FOLDER / file).to_json()[part]
    }
    for entry in EXPECTED[file][part]:
        assert found[entry["region"], entry["name"]] == pytest.approx(entry["si_value"], rel=1e-9, abs=0)


def test_the_counts_in_the_migration_guide():
    counts = [read_worksheet(FOLDER / file).counts() for file in EXPECTED]
    total = {key: sum(each[key] for each in counts) for key in counts[0]}
    assert total["results_agreeing"] == total["results_compared"]
    guide = (Path(__file__).parents[2] / "docs" / "mathcad.md").read_text(encoding="utf-8")
    assert f"{total['regions_evaluated']} of {total['regions']} regions" in guide
    assert f"all {total['results_compared']} agree" in guide

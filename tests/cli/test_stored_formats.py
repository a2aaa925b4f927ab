"""Files that the first release saved. Every later one must open them, so never make them again."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import districting

SAVED = Path(__file__).parents[1] / "fixtures" / "plan-v1"
SUMMARY = json.loads((SAVED / "summary.json").read_text())


def test_the_record_is_followed(run):
    assert run("solve --out out --record", SAVED / "record.json").status == 0
    then, now = (json.loads((f / "record.json").read_text()) for f in (SAVED, Path("out")))
    assert now["plan"].pop("objective") == pytest.approx(then["plan"].pop("objective"), rel=1e-9)
    assert now | {"software": ""} == then | {"software": ""}


@pytest.mark.parametrize(
    "name", ["assignment.csv", "districts.zip", "districts.geojson", "districts.gpkg", "units.zip"]
)
def test_a_saved_plan_keeps_its_scores(name):
    scored = districting.score(districting.load(sample="boston"), SAVED / name)
    saved = pd.read_csv(SAVED / "districts.csv", dtype={"CENTRE": str})
    pd.testing.assert_frame_equal(scored.districts[list(saved)], saved)
    assert scored.objective == pytest.approx(SUMMARY["objective"], rel=1e-9)


def test_the_summary_is_understood_and_keeps_its_keys(run):
    shutil.copytree(SAVED, "out")
    assert run("solve --sample boston -k 2 --out out").status == 0
    assert not Path("out/districts.gpkg").exists()
    assert set(json.loads(Path("out/summary.json").read_text())) >= set(SUMMARY)

import threading

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import districting
from tests.maps import grid

READABLE = ["assignment.csv"]
READABLE += [
    f"{layer}.{kind}" for layer in ("districts", "units") for kind in ("zip", "geojson", "gpkg")
]


@pytest.fixture(scope="module")
def drawn():
    return districting.solve(districting.load(sample="new-york-8"))


def assert_same_plan(scored, drawn):
    pd.testing.assert_series_equal(scored.assignment, drawn.assignment)
    pd.testing.assert_frame_equal(scored.scores.by_district, drawn.scores.by_district)
    assert scored.objective == pytest.approx(drawn.objective, rel=1e-12)
    assert scored.validity == drawn.validity and scored.imported


@pytest.mark.parametrize("name", READABLE)
def test_an_export_reads_back_as_the_same_plan(drawn, name, tmp_path):
    districting.save(drawn, tmp_path, exports=name)
    assert_same_plan(districting.score(drawn.units, tmp_path / name), drawn)


@pytest.mark.parametrize(
    "form",
    [lambda r: r.assignment, lambda r: r.assignment.to_dict(), lambda r: r.districts],
    ids=["series", "mapping", "polygons"],
)
def test_a_plan_in_memory_is_scored_against_a_geodataframe(drawn, form):
    scored = districting.score(drawn.units.to_geodataframe(), form(drawn))
    assert scored.assignment.equals(drawn.assignment) and scored.valid
    assert 0 < scored.lower_bound <= scored.objective


def test_k_can_be_demanded(drawn):
    scored = districting.score(drawn.units, drawn.assignment, k=drawn.parameters.k + 1)
    assert not scored.validity.has_k_districts and scored.gap is None


def test_awkward_text_and_unassigned_units_survive_the_csv(tmp_path):
    ids = ["=1+1", "'quoted", "-5", "@Łódź", 'a,"b"', "007", "NA", "left out"]
    units = districting.load(
        pd.DataFrame({"id": ids, "lon": range(8), "lat": 45, "population": 10})
    )
    plan = dict(zip(ids, ["=A", "=A", "+B", "+B", "-C", "-C", "-C"], strict=False))
    first = districting.score(units, plan)
    assert first.assignment.dropna().to_dict() == plan
    districting.save(first, tmp_path)
    assert_same_plan(districting.score(units, tmp_path / "assignment.csv"), first)


@pytest.mark.parametrize("stage", ["load", "bound", "check"])
def test_scoring_can_be_cancelled_at_any_stage(drawn, stage):
    stop = threading.Event()
    with pytest.raises(districting.Cancelled):
        districting.score(
            drawn.units,
            drawn.assignment,
            progress=lambda report: report.stage == stage and stop.set(),
            stop=stop,
        )


def test_a_plan_that_divides_units_is_not_judged_by_its_rounding():
    units = grid(np.full((1, 3), 100))
    west, south, east, north = shapely.total_bounds(units.shapes)
    middle = (west + east) / 2 + 0.001
    halves = shapely.box([west, middle], south, [middle, east], north)
    scored = districting.score(
        units, gpd.GeoDataFrame({"district": [1, 2]}, geometry=halves, crs=4326)
    )
    assert scored.approximate and scored.verdict.startswith("Not judged")
    assert scored.validity.balanced is scored.validity.contiguous is scored.gap is None
    assert not scored.valid and not scored.validity.problems


def test_splits_are_reported_for_any_column():
    frame = grid(np.ones((2, 2))).to_geodataframe().assign(parish=["a", "a", "b", "b"])
    plan = dict(zip(frame.GEOID, [1, 2, 1, 2], strict=True))
    (report,) = districting.score(frame, plan, keep_whole="parish").scores.splits
    assert (report.total, [group.name for group in report.groups]) == (2, ["a", "b"])

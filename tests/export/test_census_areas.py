from dataclasses import replace

import numpy as np

from districting.export.report.census_areas import census_areas_of
from districting.model.plan import Plan
from tests.plans import grid


def areas(districts):
    ids, labels = np.array(list(districts)), np.array(list(districts.values()))
    units = replace(grid(1, len(ids)), ids=ids, counties=ids.astype("U5"))
    return census_areas_of(units, Plan(labels, np.unique(labels, return_index=True)[1], ("1", "2")))


def test_a_divided_tract_is_listed_by_its_runs_of_blocks_and_a_whole_county_not_at_all():
    blocks = {"1003": 0, "1000": 0, "1001": 0, "2000": 1, "2001": 0}
    found = areas(
        {f"19153020501{block}": district for block, district in blocks.items()}
        | {"191530007001000": 1, "191530007001001": 1, "190019601001000": 0}
    )
    assert found.by_district == {
        0: [("County 19153", "205.01 (block 1000–1003, 2001)")],
        1: [("County 19153", "7; 205.01 (block 2000)")],
    }


def test_a_plan_of_whole_counties_needs_no_list():
    assert areas({"19153020501": 0, "19001960100": 1}) is None

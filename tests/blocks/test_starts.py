"""Starting plans and locks on blocks, together with the rules."""

import numpy as np
import pandas as pd
import pytest

from districting import score, solve
from tests.blocks.block_maps import are_whole, as_block_level, cells, county_splits, loads

TOLERANCES = [{"epsilon": 0.01}, {"max_range": 1}]


@pytest.fixture(scope="module")
def units(blocks):
    return as_block_level(blocks)


@pytest.fixture(scope="module")
def stripes(units):
    """Out of balance, long, and across every county."""
    names = np.array(list("ABCD"))[np.searchsorted([11, 25, 35], cells(units)[1], "right")]
    return pd.Series(names, units.ids)


def assert_valid(result, tolerance):
    units, labels = result.units, result.plan.labels
    people = loads(units, labels)
    assert result.valid and are_whole(units, labels)
    assert np.abs(people / people.mean() - 1).max() <= 0.01
    assert np.ptp(people) <= tolerance.get("max_range", np.inf)


@pytest.mark.slow
@pytest.mark.parametrize("tolerance", TOLERANCES)
def test_a_start_is_redrawn_for_compactness(units, stripes, tolerance):
    result = solve(units, start=stripes, **tolerance)
    assert_valid(result, tolerance)
    assert result.plan.names == tuple("ABCD")
    assert result.objective < 0.7 * score(units, stripes).objective


@pytest.mark.slow
@pytest.mark.parametrize("tolerance", TOLERANCES)
@pytest.mark.parametrize("begin", ["nothing", "start", "least change"])
def test_locks_are_kept_under_the_rules(units, stripes, tolerance, begin):
    locks = stripes[stripes == "A"].sample(2, random_state=0)
    options = {"start": None if begin == "nothing" else stripes, "lock": locks, **tolerance}
    result = solve(
        units, 4, least_change=begin == "least change", splits="few", smooth=0.3, **options
    )
    assert_valid(result, tolerance)
    assert (result.assignment[locks.index] == "A").all()
    assert county_splits(units, result.plan.labels) <= 3


@pytest.mark.slow
@pytest.mark.parametrize("rules", [{"splits": "fewest"}, {"smooth": 1.0}])
def test_a_locked_district_is_left_alone_by_the_rules(units, stripes, rules):
    start = solve(units, start=stripes, least_change=True, max_range=1).assignment
    result = solve(units, start=start, lock_district="A", max_range=1, **rules)
    assert_valid(result, {"max_range": 1})
    assert ((result.assignment == "A") == (start == "A")).all()
    assert (result.assignment != start).any()

from dataclasses import replace

import numpy as np
import pytest

from districting.data.census.levels import level_of
from tests.plans import grid


@pytest.mark.parametrize(
    ("codes", "level"),
    [
        (("000100", "950102"), "tract"),
        (("000000", "000100"), "tract"),  # Open water, in 2000.
        (("000001", "000515"), "precinct"),
        (("00001B", "000515"), "precinct"),
    ],
)
def test_precincts_are_told_from_tracts_by_their_codes(codes, level):
    ids = np.array([f"55001{code}" for code in codes])
    assert level_of(replace(grid(1, 2), ids=ids, counties=ids.astype("U5"))) == level

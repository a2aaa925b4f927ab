import numpy as np
import pytest

from districting import InputError, solve
from districting.pipeline import problem
from tests.maps import grid


@pytest.mark.parametrize(
    ("population", "request_", "message"),
    [
        ([[1, 1, 1]], {"k": 4}, "k = 4 is more than the 3 units"),
        ([[1, 0, 1]], {"k": 3}, "more than the 2 units with people"),
        ([[10, 90, 20]], {"k": 2}, r"Unit r00c01 has 90 people, more than the 60 .* ε = 0.67"),
        ([[1, 1, 1]], {"k": 2, "epsilon": 0.1}, r"band is empty: 3 people .* ε = 0.34"),
        ([[1, 1]], {}, "no usual number of districts"),
        ([[1, 1]], {"k": 0}, "k must be a whole number"),
        ([[1, 1]], {"k": 2.5}, "k must be a whole number"),
        ([[1, 1]], {"k": 2, "epsilon": 5}, r"0.01 means 1%"),
        ([[1, 1]], {"k": 2, "alpha": np.nan}, "alpha must be between"),
        ([[1, 1]], {"k": 2, "beta": 0.5}, "beta must be 1 or more"),
        ([[1, 1]], {"k": 2, "phi": 1}, "phi must be"),
        ([[1, 1]], {"k": 2, "method": "best"}, "one of refined, spectral, kmeans"),
        ([[1, 1]], {"k": 2, "prove": -1}, "0 seconds or more"),
    ],
)
def test_an_impossible_request_is_refused_before_any_stage(population, request_, message):
    reports = []
    with pytest.raises(InputError, match=message):
        solve(grid(population), **request_, progress=reports.append)
    assert not reports


@pytest.mark.parametrize("limit", ["MAX_UNITS", "MAX_DISTRICTS", "MAX_UNITS_TIMES_DISTRICTS"])
def test_input_beyond_a_limit_is_refused(monkeypatch, limit):
    monkeypatch.setattr(problem, limit, 3)
    with pytest.raises(InputError, match=r"limit (is|of) 3\b"):
        solve(grid(np.ones((4, 4))), 4)

from dataclasses import replace

import numpy as np
import pytest

from districting import InputError, NoPlanError, solve
from districting.model.parameters import Parameters
from districting.pipeline.problem import pose_for_bound
from districting.pipeline.solving import draw
from tests.maps import brute_force, grid, grid_graph

TOLERANCES = [{"epsilon": 0}, {"epsilon": 0.05}, {"epsilon": 0.3}, {"max_range": 100}]


@pytest.mark.parametrize(
    ("seed", "shape"),
    [
        *enumerate([(2, 4), (3, 4), (2, 5)] * 4),
        *(pytest.param(seed, (4, 4), marks=pytest.mark.slow) for seed in (12, 13, 14)),
    ],
)
def test_a_small_problem_gets_the_optimum_or_has_no_plan(seed, shape):
    rng = np.random.default_rng(seed)
    units, neighbours = grid(50 * rng.integers(0, 7, shape)), grid_graph(*shape)[1]
    if seed % 5 == 0:
        units, neighbours = replace(units, shapes=None, adjacency=None), None
    parameters = Parameters(int(rng.integers(2, 5)), rng.choice([1, 2]), **TOLERANCES[seed % 4])
    problem = pose_for_bound(units, parameters)
    optimum = brute_force(problem, neighbours, parameters.max_range or np.inf)
    if optimum < np.inf:
        result = draw(units, parameters)
        assert result.valid
        assert result.objective == pytest.approx(optimum, rel=1e-9)
    else:
        with pytest.raises((InputError, NoPlanError), match=r"exists\.|more than|band is empty"):
            draw(units, parameters)


def test_two_rows_of_wards_are_found_to_be_equal():
    result = solve(grid([[150, 250, 350, 250], [400, 300, 200, 100]]), 2)
    assert result.valid
    assert list(np.bincount(result.plan.labels, result.units.population)) == [1000, 1000]


def test_a_range_may_lie_to_one_side_of_the_ideal():
    result = solve(grid([[100, 100, 100, 60, 80]]), 4, max_range=40)
    assert sorted(np.bincount(result.plan.labels, result.units.population)) == [100, 100, 100, 140]


@pytest.mark.parametrize(("rows", "columns"), [(3, 8), pytest.param(9, 8, marks=pytest.mark.slow)])
def test_a_larger_map_with_equal_rows_gets_an_equal_plan(rows, columns):
    cuts = np.sort(np.random.default_rng(0).integers(1, 3000, (rows, columns - 1)))
    population = np.diff(cuts, prepend=0, append=3000)
    assert draw(grid(population), Parameters(rows, epsilon=0.002)).valid


@pytest.mark.slow
def test_a_unit_that_fits_no_district_shows_that_a_large_map_has_no_plan():
    population = np.full((8, 8), 100)
    population[0, :2] = 350, 150
    with pytest.raises(NoPlanError, match=r"No contiguous plan .* exists\."):
        draw(grid(population), Parameters(17, epsilon=0.05))

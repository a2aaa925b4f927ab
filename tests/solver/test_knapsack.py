import itertools

import numpy as np
import pytest

from districting.solver.relax.knapsack import knapsack_bound, solve_knapsack
from districting.solver.relax.pricing import Candidates, price, shortlist
from districting.solver.tiles import make_tiles, squared_box_distances
from tests.maps import cost_matrix, random_problem


def sorted_knapsack(reduced, people, lower, upper):
    order = np.argsort(reduced)
    load = np.clip(people[reduced < 0].sum(), lower, upper)
    before = np.cumsum(people[order]) - people[order]
    return np.clip(load - before, 0, people[order]) @ reduced[order]


@pytest.mark.parametrize("shift", [-30, 0, 4, 30])
@pytest.mark.parametrize("guess", [-100.0, 0.0, 100.0])
def test_a_narrow_ramp_gives_the_sorted_answer_from_any_guess(shift, guess):
    rng = np.random.default_rng(0)
    reduced, people = rng.normal(shift, 10, 200), rng.uniform(1, 9, 200)
    value, _ = solve_knapsack(reduced, people, guess, 1e-6, 300.0, 400.0, np.inf, np.inf)
    assert value == pytest.approx(sorted_knapsack(reduced, people, 300, 400), rel=1e-5)


def test_any_threshold_gives_a_lower_bound():
    rng = np.random.default_rng(1)
    reduced, people = rng.normal(0, 10, 50), rng.uniform(1, 9, 50)
    exact = sorted_knapsack(reduced, people, 60, 80)
    for threshold in np.linspace(-40, 40, 81):
        assert knapsack_bound(reduced, people, threshold, 60.0, 80.0) <= exact + 1e-9


@pytest.mark.parametrize("alpha", [1.0, 1.3, 1.5, 2.0])
@pytest.mark.parametrize("reach", [np.inf, 250.0])
def test_pricing_by_tiles_matches_the_dense_knapsacks(alpha, reach):
    problem = random_problem(2, 150, 4, alpha, empty=0.1)
    costs, tiles = cost_matrix(problem), make_tiles(problem)
    prices = np.random.default_rng(0).uniform(0, 1, 150) * costs.mean() / 4
    candidates = Candidates(np.arange(150), np.full(150, reach**2), np.full(150, costs.mean()))
    _, bounds = price(
        problem, tiles, candidates, prices[tiles.units], 1e-7, np.zeros(150), np.full(150, np.inf)
    )
    band = problem.lower, problem.upper
    exact = np.array(
        [
            sorted_knapsack(row - prices, problem.population * (row <= reach**alpha), *band)
            for row in costs
        ]
    )
    scale = np.abs(exact).max()
    assert (bounds <= exact + 1e-10 * scale).all()
    assert bounds == pytest.approx(exact, abs=1e-4 * scale)


def priced():
    problem = random_problem(3, 150, 4, empty=0.1)
    costs, tiles = cost_matrix(problem), make_tiles(problem)
    prices = np.random.default_rng(0).uniform(0, 1, 150) * costs.mean() / 4
    candidates = Candidates(np.arange(150), np.full(150, np.inf), np.full(150, costs.mean()))
    return problem, tiles, candidates, prices, costs - prices


@pytest.mark.parametrize("quantile", [0.05, 0.5])
@pytest.mark.parametrize("guess", [-3000.0, 0.0, 3000.0])
def test_pricing_is_exact_below_a_cutoff_and_still_a_lower_bound_above_it(quantile, guess):
    problem, tiles, candidates, prices, reduced = priced()
    band = problem.lower, problem.upper
    exact = np.array([sorted_knapsack(row, problem.population, *band) for row in reduced])
    cutoff, scale = np.quantile(exact, quantile), np.abs(exact).max()
    settings = 1e-7, np.full(150, guess), np.full(150, cutoff)
    values, bounds = price(problem, tiles, candidates, prices[tiles.units], *settings)
    below = exact < cutoff
    assert (bounds <= exact + 1e-10 * scale).all()
    assert bounds[below] == pytest.approx(exact[below], abs=1e-4 * scale)
    assert (values[~below] >= cutoff - 1e-4 * scale).all()
    assert (bounds < exact - 1e-3 * scale).any(), "some knapsacks should have stopped early"


def test_a_shortlist_holds_the_populated_units_below_each_cap():
    problem, tiles, candidates, prices, reduced = priced()
    caps = np.quantile(reduced, 0.8, axis=1)
    columns = shortlist(problem, tiles, candidates, prices[tiles.units], caps)
    for centre, (start, end) in enumerate(itertools.pairwise(columns.starts)):
        units = tiles.units[columns.slots[start:end]]
        wanted = (reduced[centre] < caps[centre]) & (problem.population > 0)
        assert sorted(units) == list(np.flatnonzero(wanted))
        assert columns.costs[start:end] == pytest.approx((reduced[centre] + prices)[units])


def test_no_unit_is_nearer_than_its_tile():
    problem, tiles, *_ = priced()
    squared, point = np.empty(tiles.low.shape[1]), problem.points[0]
    squared_box_distances(tiles, point, squared)
    to_units = ((problem.points[tiles.units] - point) ** 2).sum(axis=1).reshape(len(squared), -1)
    assert squared.max() > 0 and (squared <= to_units.min(axis=1) + 1e-9).all()
    assert (np.bincount(tiles.units, tiles.people, 150) == problem.population).all()

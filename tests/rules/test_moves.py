"""The rules' kernels, each against a plain twin or an invariant."""

import numpy as np
import pytest

from districting.solver.cost import COST, EXCESS, GROUPS, district_costs, find_centres, restrict
from districting.solver.rules.annealing import anneal, total_cost
from districting.solver.rules.cells import grow_cells, merge_cells
from districting.solver.rules.clusters import Clusters, anneal_clusters
from districting.solver.rules.evaluator import cluster_excess
from districting.solver.rules.flips import anneal_flips, stays_connected
from districting.solver.rules.redraw import redraw
from districting.solver.rules.zones import cycle_zones, random_zones
from tests.maps import pieces_of
from tests.rules.regions import (
    WEIGHTS,
    borders,
    grid_region,
    is_contiguous,
    off_band,
    plain_cost,
    splits_of,
)

COUNTIES_ONLY = WEIGHTS._replace(splits=WEIGHTS.splits[:1].copy())
ROWS, COLUMNS = np.divmod(np.arange(144), 12)


@pytest.mark.parametrize("alpha", [1.0, 2.0, 3.0])
def test_costs_match_their_formula(alpha):
    region, labels = grid_region(0, alpha=alpha)
    region = region._replace(home=np.random.default_rng(0).integers(-2, 4, len(labels)))
    table = district_costs(region, WEIGHTS, labels)
    centres = find_centres(region.problem, labels, True)
    assert table[COST] == pytest.approx(plain_cost(region, WEIGHTS, labels, centres))
    assert table[EXCESS] == pytest.approx(off_band(region, labels))
    assert table[GROUPS].sum() == 16 + splits_of(region.groups[0], labels)


@pytest.mark.parametrize(("alpha", "margin"), [(1.0, 1.03), (2.0, 1 + 1e-9), (3.0, 1.03)])
def test_centres_are_the_best_units_or_nearly(alpha, margin):
    region, labels = grid_region(1, alpha=alpha)
    points, people = region.problem.points, region.problem.population
    for d, centre in enumerate(find_centres(region.problem, labels, True)):
        own = labels == d
        costs = np.linalg.norm(points[own] - np.r_[[centre], points[own]][:, None], axis=2) ** alpha
        assert costs[0] @ people[own] <= margin * (costs[1:] @ people[own]).min()


def test_districts_cost_the_same_in_a_region_of_their_own():
    region, labels = grid_region(2, k=6)
    region, chosen = region._replace(home=np.roll(labels, 20)), np.array([4, 1, 2])
    units, part, own = restrict(region, labels, chosen)
    assert (chosen[own] == labels[units]).all()
    whole = district_costs(region, WEIGHTS, labels)[:, chosen]
    assert district_costs(part, WEIGHTS, own) == pytest.approx(whole)


def test_cells_are_connected_and_keep_all_costs_but_distance():
    region, labels = grid_region(3)
    cells = grow_cells(region, labels, 400.0, np.random.default_rng(0))
    merged, own = merge_cells(region, labels, cells)
    assert pieces_of(borders(region) > 0, cells) == len(own) < 100
    assert (own[cells] == labels).all()
    weights = WEIGHTS._replace(distance=0.0)
    assert district_costs(merged, weights, own) == pytest.approx(
        district_costs(region, weights, labels)
    )


def test_a_flip_is_allowed_exactly_when_its_district_stays_connected():
    region, _ = grid_region(4)
    touching, scratch = borders(region) > 0, np.zeros((2, 144), np.int64)
    labels = np.random.default_rng(0).choice(2, 144, p=[0.7, 0.3])
    for unit in range(144):
        apart = np.where(np.arange(144) == unit, 9, labels)
        expected = pieces_of(touching, apart) == pieces_of(touching, labels) + 1
        assert stays_connected(*region.graph, labels, unit, *scratch, 2 * unit + 2) == expected


@pytest.mark.parametrize("seed", range(6))
def test_flips_lower_the_cost_and_keep_locks_and_contiguity(seed):
    region, labels = grid_region(seed, alpha=1.0 + seed % 3)
    rng = np.random.default_rng(seed)
    region = region._replace(locked=rng.random(144) < 0.1, home=np.roll(labels, 7))
    flipped = anneal_flips(region, WEIGHTS, labels, 60, 0.2, rng)
    centres = find_centres(region.problem, labels, True)
    before, after = (
        plain_cost(region, WEIGHTS, plan, centres).sum()
        + WEIGHTS.imbalance * off_band(region, plan).sum()
        for plan in (labels, flipped)
    )
    assert after < before
    assert is_contiguous(region, flipped)
    assert (flipped == labels)[region.locked].all()


@pytest.mark.parametrize("k", [2, 3, 5, 7])
def test_a_redraw_is_contiguous_with_a_split_at_most_for_each_cut(k):
    region, labels = grid_region(k, k=k, groups=["county"])
    rng = np.random.default_rng(k)
    plans = [plan for _ in range(30) if len(plan := redraw(region, COUNTIES_ONLY, labels, 5, rng))]
    assert len(plans) > 20
    assert all(is_contiguous(region, plan) for plan in plans)
    # A later cut can part two pieces of a county that an earlier cut has split.
    assert np.mean([splits_of(region.groups[0], plan) < k for plan in plans]) > 0.9
    # Early cuts may use up the band, so a later one can miss by a unit, which flips then mend.
    misses = [off_band(region, plan).max() for plan in plans]
    assert np.median(misses) < region.problem.population.max()


def test_a_redraw_moves_no_locked_unit():
    region, labels = grid_region(5)
    region, rng = region._replace(locked=np.arange(144) % 41 == 5), np.random.default_rng(0)
    plans = [plan for _ in range(40) if len(plan := redraw(region, WEIGHTS, labels, 5, rng))]
    assert any((plan != labels).any() for plan in plans)
    assert all((plan == labels)[region.locked].all() for plan in plans)


def test_annealing_returns_the_cheapest_plan_that_it_met():
    region, labels = grid_region(6, k=5)
    last, best = anneal(region, WEIGHTS, labels, 20.0, 200, 0.3, 0.3, np.random.default_rng(0))
    costs = [
        total_cost(district_costs(region, WEIGHTS, p), WEIGHTS, 20.0) for p in (best, last, labels)
    ]
    assert costs[0] <= costs[1] < costs[2]
    assert is_contiguous(region, best) and is_contiguous(region, last)


@pytest.mark.parametrize("seed", range(3))
def test_clusters_are_connected_and_hold_whole_districts(seed):
    region, _ = grid_region(seed, k=7, epsilon=0.02, groups=["county"])
    counties = merge_cells(region, region.groups[0], region.groups[0])[0]
    start = Clusters(np.zeros(16, np.int64), np.array([7, 0]))
    rng, problem = np.random.default_rng(seed), region.problem
    _, (labels, sizes), cost = anneal_clusters(counties, start, 1e-6, 0.02, 1.0, 50_000, False, rng)
    people = np.bincount(labels, counties.problem.population)
    assert cost < np.inf and sizes.sum() == 7 and sizes.min() >= 1
    assert ((sizes * problem.lower <= people) & (people <= sizes * problem.upper)).all()
    assert pieces_of(borders(counties) > 0, labels) == 2


def test_excess_counts_only_where_no_shared_county_can_pass_it_on():
    region, _ = grid_region(7, k=2, epsilon=0.001, groups=["county"])
    whole, shared = (ROWS >= 3).astype(np.int64), (ROWS >= 4).astype(np.int64)
    assert cluster_excess(region, whole) == pytest.approx(off_band(region, whole).sum())
    assert off_band(region, shared).any() and cluster_excess(region, shared) == 0


def test_the_zone_of_a_cycle_holds_the_districts_round_it():
    region, _ = grid_region(8, k=4, groups=["county"])
    rng = np.random.default_rng(0)
    # 0 and 1 share two counties. 2 and 3 share one, which is no cycle.
    labels = np.where(ROWS < 6, COLUMNS >= 4, 2 + ((COLUMNS >= 6) | ((COLUMNS == 5) & (ROWS > 8))))
    centres = find_centres(region.problem, labels, False)
    assert [list(zone) for zone in cycle_zones(region, labels, centres, 0, rng)] == [[0, 1]]
    assert [len(zone) for zone in cycle_zones(region, labels, centres, 1, rng)] == [3]


def test_random_zones_share_out_the_districts():
    rng = np.random.default_rng(0)
    zones = random_zones(rng.normal(size=(50, 3)), np.arange(50), 7, rng)
    assert sorted(np.concatenate(zones)) == list(range(50))
    assert max(map(len, zones)) <= 7

"""Each kernel against a plain twin or an invariant."""

import itertools

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components

from districting.model.adjacency import symmetric_matrix
from districting.model.parameters import Parameters
from districting.pipeline.blocks import as_blocks
from districting.pipeline.problem import pose
from districting.solver.blocks.annealing import anneal, place_empty_blocks
from districting.solver.blocks.clusters import connected_parts, find_hosts, gather
from districting.solver.blocks.exchange import _independent_moves, subset_sums
from districting.solver.blocks.moves import compactness_cost, cut_edges, move_cost, rates_at
from districting.solver.graph import graph_from
from districting.solver.runtime.control import Control
from tests.blocks.block_maps import are_whole, cells, loads

EVERYWHERE = np.ones((1, 2), bool)


@pytest.fixture
def halves(blocks):
    """The blocks as the kernels see them, and two districts with a jagged border."""
    rows, columns = cells(blocks)
    nobody = np.full(len(blocks), -1)
    problem = pose(blocks, Parameters(2, max_range=1))
    labels = (columns > 20 + rows % 3).astype(np.int64)
    return as_blocks(blocks, problem, [], nobody, nobody > 0, 0.2), labels


@pytest.mark.parametrize("seed", range(5))
def test_subset_sums_are_the_cheapest_of_all_subsets(seed):
    rng = np.random.default_rng(seed)
    steps, costs = rng.integers(-9, 10, 8), rng.normal(size=8)
    reach = int(np.abs(steps).sum())
    least, sums, _ = subset_sums(steps, steps * 1.5, costs, reach)
    expected = np.full(2 * reach + 1, np.inf)
    for subset in itertools.product([0, 1], repeat=8):
        expected[steps @ subset + reach] = min(expected[steps @ subset + reach], costs @ subset)
    assert least == pytest.approx(expected)
    assert (sums == 1.5 * np.arange(-reach, reach + 1))[np.isfinite(least)].all()


@pytest.mark.parametrize("seed", range(5))
def test_a_host_is_the_outermost_unit_whose_removal_cuts_a_light_part_off(seed):
    rng, n = np.random.default_rng(seed), 40
    tree = [(rng.integers(max(0, unit - 5), unit), unit) for unit in range(1, n)]
    edges = np.array([*tree, *((unit, unit + 2) for unit in rng.choice(n - 2, 12))])
    population, expected, cut_off = rng.integers(0, 5, n) * 1.0, np.arange(n), np.zeros(n)
    for host in range(n):
        matrix = symmetric_matrix(edges[(edges != host).all(axis=1)], n)
        parts = connected_components(matrix)[1]
        for part in set(parts) - {parts[0], parts[host]}:
            inside = parts == part
            if population[inside].sum() < 15:
                outer = inside & (cut_off < inside.sum())
                expected[outer], cut_off[outer] = host, inside.sum()
    hosts = find_hosts(graph_from(symmetric_matrix(edges, n)), population, 0, 15.0)
    assert (hosts == expected).all()
    assert (hosts != np.arange(n)).any()


@pytest.mark.parametrize("nested", [True, False])
def test_clusters_are_connected_light_and_within_their_groups(blocks, nested):
    rows, columns = cells(blocks)
    edges, towns, limit = blocks.adjacency.edges, (rows + columns) // 9, 300.0
    levels = [rows // 4 * 100 + columns // 4] if nested else []
    clusters = gather(blocks.points, blocks.population, edges, levels, [towns], limit)
    assert connected_parts(edges, [clusters, towns, *levels]).max() == clusters.max()
    assert (loads(blocks, clusters)[np.bincount(clusters) > 1] <= limit).all()
    assert clusters.max() < 3 * blocks.total_population / limit


def test_a_move_costs_what_the_plan_s_cost_changes_by(halves):
    blocks, labels = halves
    rates, before = rates_at(blocks, labels), compactness_cost(blocks, labels)
    for unit, target in zip(*cut_edges(blocks, labels), strict=True):
        moved = np.where(np.arange(len(labels)) == unit, target, labels)
        if (rates_at(blocks, moved).centres == rates.centres).all():
            change = compactness_cost(blocks, moved) - before
            cost = move_cost(blocks, rates, labels, unit, target)
            assert cost == pytest.approx(change, rel=0.01, abs=3e-5)  # It is a tangent.


def test_any_subset_of_the_moves_keeps_districts_whole_and_costs_their_sum(blocks, halves):
    (arrays, labels), rng = halves, np.random.default_rng(0)
    rates = rates_at(arrays, labels)
    units, costs = _independent_moves(arrays, rates, EVERYWHERE, labels, 0, 1, rng)
    assert set(labels[units]) == {0, 1}
    # Here `move_cost` runs as Python, whose last digit can differ from the machine code's.
    alone = [move_cost(arrays, rates, labels, unit, 1 - labels[unit]) for unit in units]
    assert costs == pytest.approx(alone, rel=0, abs=1e-15)
    for _ in range(10):
        moved = labels.copy()
        for move in np.flatnonzero(rng.random(len(units)) < 0.7):
            unit, target = units[move], 1 - labels[units[move]]
            assert move_cost(arrays, rates, moved, unit, target) == alone[move]
            moved[unit] = target
        assert are_whole(blocks, moved)


def test_annealing_nearly_balances_and_keeps_districts_whole(blocks, halves):
    arrays, labels = halves
    before = np.ptp(loads(blocks, labels))
    anneal(arrays, labels, EVERYWHERE, np.random.default_rng(0), Control())
    assert np.ptp(loads(blocks, labels)) < before / 50
    assert are_whole(blocks, labels)


def test_placing_empty_blocks_shortens_the_border_and_moves_nobody(blocks, halves):
    arrays, labels = halves
    placed = labels.copy()
    place_empty_blocks(arrays, placed, EVERYWHERE, np.random.default_rng(0))
    assert not blocks.population[placed != labels].any()
    assert len(cut_edges(arrays, placed)[0]) < len(cut_edges(arrays, labels)[0])

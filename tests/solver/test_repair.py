"""The repair's kernels and flow, against plain twins."""

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components

from districting.solver.repair.annealing import anneal
from districting.solver.repair.flow import min_cost_flow
from districting.solver.repair.moves import bundle_of, transfer
from districting.solver.repair.pieces import make_contiguous
from districting.solver.repair.problem import repair_problem
from districting.solver.runtime.control import Control
from tests.maps import grid, rough_map


def posed(units, home, k, epsilon=0.05, locked=None):
    ideal = units.total_population / k
    return repair_problem(
        units.population,
        units.adjacency.matrix(len(units)).astype(float),
        np.asarray(home),
        np.zeros(len(units), bool) if locked is None else locked,
        np.zeros(k, bool),
        ((1 - epsilon) * ideal, (1 + epsilon) * ideal),
        contiguous=True,
    )


def pieces(units, members):
    return connected_components(units.adjacency.matrix(len(units))[members][:, members])[0]


@pytest.fixture(scope="module", params=range(3))
def scattered(request):
    """A rough map whose districts began as confetti, made contiguous."""
    units, rng = rough_map(request.param), np.random.default_rng(request.param)
    problem = posed(units, rng.integers(-1, 3, len(units)), 3)
    return units, problem, make_contiguous(problem, units.points, Control())


def test_any_plan_is_made_complete_and_contiguous(scattered):
    units, _, labels = scattered
    assert [pieces(units, labels == district) for district in range(3)] == [1, 1, 1]
    assert labels.min() == 0


def test_a_bundle_is_the_unit_and_all_but_one_of_the_pieces_that_it_leaves(scattered):
    units, problem, labels = scattered
    seen, bundle = np.full(len(units), -1), np.empty(len(units), np.int64)
    for unit in range(len(units)):
        size = bundle_of(problem, labels, unit, seen, bundle)
        rest = (labels == labels[unit]) & (np.arange(len(units)) != unit)
        assert np.sign(size - 1) == np.sign(pieces(units, rest) - 1)
        if size:
            rest[bundle[:size]] = False
            assert pieces(units, rest) == pieces(units, bundle[:size]) == 1
        assert (seen == -1).all()


def test_annealing_keeps_districts_whole_however_hot(scattered):
    units, problem, labels = scattered
    for found in anneal(problem, labels, np.ones((3, 2)), 5.0, np.random.default_rng(0)):
        assert [pieces(units, found == district) for district in range(3)] == [1, 1, 1]
    assert (found != labels).any()


def test_a_unit_that_a_locked_one_hangs_on_stays():
    units = grid(np.ones((1, 5)))
    problem = posed(units, [0] * 5, 1, locked=np.array([True, False, False, False, True]))
    assert bundle_of(problem, problem.home, 1, np.full(5, -1), np.empty(5, np.int64)) == 0


def test_the_flow_passes_people_through_a_balanced_district():
    units = grid(np.full((1, 12), 10))
    problem = posed(units, [0] * 6 + [1] * 4 + [2] * 2, 3, epsilon=0)
    flow = min_cost_flow(problem, problem.home, set())
    assert list(flow.people.items()) == [((0, 1, 1), 20), ((1, 2, 1), 20)]


def test_a_transfer_stops_short_of_its_amount():
    units = grid(np.full((4, 6), 10))
    problem = posed(units, np.tile([0, 0, 0, 0, 0, 1], 4), 2)
    labels = problem.home.copy()
    assert transfer(problem, labels, 0, 1, 1, 45.0) == (40, True)
    assert problem.loads(labels).tolist() == [160, 80]
    assert pieces(units, labels == 0) == pieces(units, labels == 1) == 1

import numpy as np
import pytest

from districting.solver.prove.branching import Brancher
from districting.solver.prove.tree import Tree
from districting.solver.runtime.control import Control
from tests.maps import brute_force, random_problem


def grown_tree(problem, splits, target=np.inf):
    tree = Tree(Brancher(problem, Control()), np.random.default_rng(0))
    bounds = [tree.bound]
    while tree.can_rise and len(bounds) <= splits:
        tree.grow(target)
        bounds.append(tree.bound)
    return bounds


@pytest.mark.parametrize("seed", range(20))
def test_branching_never_lifts_the_bound_above_the_exact_optimum(seed):
    problem = random_problem(seed, 12, 2 + seed % 3, (1.0, 1.5, 2.0)[seed % 3], epsilon=0.12)
    optimum = brute_force(problem)
    bounds = grown_tree(problem, 6, target=3 * optimum)
    assert bounds == sorted(bounds)
    assert bounds[-1] <= optimum < np.inf


def test_branching_closes_the_gap_of_a_town_with_one_and_a_half_districts():
    rng = np.random.default_rng(0)
    problem = random_problem(0, 12, 3, epsilon=0.01)
    points = rng.normal(size=(12, 3)) + np.repeat([[0, 0, 0], [100, 0, 0]], 6, axis=0)
    problem = problem._replace(points=points, population=np.ones(12), lower=3.99, upper=4.01)
    optimum = brute_force(problem)
    bounds = grown_tree(problem, 20, target=2 * optimum)
    assert bounds[0] < 0.05 * optimum
    assert 0.98 * optimum < bounds[-1] <= optimum

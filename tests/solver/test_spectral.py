import numpy as np
from scipy.sparse import csr_array

from districting.model.stages import Relaxation
from districting.solver.prune import prune
from districting.solver.select.spectral import select_spectral
from tests.maps import random_problem


def select(x, y, centres, k):
    problem = random_problem(0, x.shape[1], k)
    line = np.column_stack([np.arange(x.shape[1]), np.zeros((x.shape[1], 2))])
    problem = problem._replace(points=line)
    relaxation = Relaxation(
        np.array(centres), np.array(y), csr_array(x), 0, np.zeros(0), 0, np.zeros((0, 2))
    )
    return select_spectral(problem, prune(problem, np.inf, 0.0, 0), relaxation, 0)


def test_each_part_gets_the_unit_nearest_its_weighted_centre():
    x = np.zeros((4, 20))
    x[0, :10], x[1, :10], x[2, 10:], x[3, 9:] = 0.75, 0.25, 0.5, 0.5
    selection = select(x, [0.75, 0.25, 0.5, 0.5], [2, 6, 12, 18], 2)
    assert sorted(selection.centres) == [3, 15]
    assert len(set(selection.unit_clusters[:10])) == len(set(selection.unit_clusters[10:])) == 1


def test_parts_that_coincide_still_give_k_different_centres():
    selection = select(np.full((3, 12), 1 / 3), [1.0, 1.0, 1.0], [4, 5, 6], 3)
    assert len(set(selection.centres)) == len(set(selection.centre_clusters)) == 3

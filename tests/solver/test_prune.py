import numpy as np
import pytest
from scipy.spatial.distance import cdist

from districting import NoPlanError
from districting.solver.coarsen import coarsen
from districting.solver.prune import prune
from tests.maps import random_problem


@pytest.mark.parametrize("beta", [1.0, 2.5, 5.9])
def test_reach_is_the_least_radius_that_holds_beta_districts(beta):
    problem = random_problem(0, 300, 6, empty=0.1)
    pruning = prune(problem, beta, 0.5, 0)
    km = cdist(problem.points[pruning.candidates], problem.points)
    wanted, reach = beta * problem.population.sum() / 6, pruning.reach_km[:, None]
    assert ((km <= reach) @ problem.population > wanted).all()
    assert ((km < reach * (1 - 1e-8)) @ problem.population <= wanted).all()
    assert pruning.arcs == (km <= reach).sum()


def test_a_higher_phi_keeps_a_subset_of_about_the_right_size():
    problem = random_problem(0, 2000, 4)
    half, quarter = (prune(problem, 4.0, phi, 7).candidates for phi in (0.5, 0.75))
    assert len(half) == pytest.approx(1000, rel=0.1)
    assert len(quarter) == pytest.approx(500, rel=0.15)
    assert np.isin(quarter, half).all()


def test_too_few_candidates_are_counted():
    with pytest.raises(NoPlanError, match=r"leaves [0-4] candidate centres for 5 districts"):
        prune(random_problem(0, 20, 5), 4.0, 0.99, 0)


def test_coarsening_keeps_the_people_and_their_centre():
    problem = random_problem(3, 1000, 5, empty=0.2)
    coarse = coarsen(problem, 100)
    assert len(coarse.problem.points) == 100
    assert coarse.problem.population.sum() == problem.population.sum()
    assert coarse.problem.population @ coarse.problem.points == pytest.approx(
        problem.population @ problem.points
    )
    assert (coarse.cells[coarse.representatives] == np.arange(100)).all()

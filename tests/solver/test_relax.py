import numpy as np
import pytest

from districting import InputError
from districting.solver.problem import Infeasible
from districting.solver.prune import prune
from districting.solver.relax import relax
from districting.solver.relax.native import lower_bound, relax_unless_pruned
from districting.solver.runtime.control import Control
from tests.maps import brute_force, random_problem


@pytest.mark.parametrize("alpha", [1.0, 1.5, 2.0])
@pytest.mark.parametrize(("beta", "phi"), [(np.inf, 0.0), (2.5, 0.3)])
@pytest.mark.parametrize("seed", range(4))
def test_native_is_just_below_highs_and_gurobi(seed, beta, phi, alpha):
    problem = random_problem(
        seed, 40, 3 + seed % 3, alpha, epsilon=(0.01, 0.05)[seed % 2], empty=0.05
    )
    pruning = prune(problem, beta, phi, seed)
    native = relax(problem, pruning, "native", Control()).value
    for solver in ("highs", "gurobi"):
        exact = relax(problem, pruning, solver, Control()).value
        assert exact * (1 - 1e-3) <= native <= exact * (1 + 1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_the_bound_is_never_above_the_exact_optimum(seed):
    problem = random_problem(seed, 11, 2 + seed % 2, (1.0, 1.5, 2.0)[seed % 3], epsilon=0.15)
    assert 0 < lower_bound(problem, Control()) <= brute_force(problem) < np.inf


@pytest.mark.parametrize("solver", ["native", "highs", "gurobi"])
def test_the_activations_are_a_solution_of_the_pruned_lp(solver):
    problem = random_problem(5, 42, 4)
    pruning = prune(problem, 3.0, 0.25, 0)
    found = relax(problem, pruning, solver, Control())
    x, loads = found.x.toarray(), found.x @ problem.population
    km = np.linalg.norm(problem.points[found.centres, None] - problem.points, axis=2)
    reach = pruning.reach_km[np.searchsorted(pruning.candidates, found.centres)]
    assert np.isin(found.centres, pruning.candidates).all()
    assert not x[km > reach[:, None]].any()
    assert found.y.sum() == pytest.approx(4, abs=0.01)
    assert (x <= found.y[:, None] + 1e-6).all()
    assert loads == pytest.approx(found.y * problem.population.sum() / 4, rel=0.051, abs=20)
    assert found.residual < 0.05


@pytest.mark.parametrize("solver", ["native", "highs", "gurobi"])
def test_a_reach_that_cannot_join_two_towns_is_infeasible(solver):
    problem = random_problem(0, 20, 2, epsilon=0.01)
    points = problem.points / 100 + np.repeat([[0, 0, 0], [500, 0, 0]], 10, axis=0)
    population = np.repeat([120.0, 80.0], 10)
    problem = problem._replace(points=points, population=population, lower=990.0, upper=1010.0)
    pruning = prune(problem, 1.05, 0.0, 0)
    pruning.reach_km[:] = 50
    with pytest.raises(Infeasible):
        relax(problem, pruning, solver, Control())


@pytest.mark.parametrize("n", [60, 300])
def test_a_model_beyond_the_gurobi_licence_names_the_alternative(n):
    problem = random_problem(0, n, 3)
    try:
        relax(problem, prune(problem, 3.0, 0.0, 0), "gurobi", Control())
    except InputError as error:
        assert "too large for your Gurobi licence" in str(error)
        assert "--solver native" in str(error)
    else:
        pytest.skip("this machine has a full Gurobi licence")


def test_the_unpruned_solution_stands_in_only_where_pruning_takes_nothing_from_it():
    problem = random_problem(5, 60, 6)
    wide = prune(problem, 5.5, 0.0, 0)
    found = relax_unless_pruned(problem, wide, Control())
    assert found.value == lower_bound(problem, Control())
    assert found.value == pytest.approx(relax(problem, wide, "highs", Control()).value, rel=1e-3)
    assert relax_unless_pruned(problem, prune(problem, 1.1, 0.0, 0), Control()) is None
    assert relax_unless_pruned(problem, prune(problem, 5.5, 0.3, 0), Control()) is None

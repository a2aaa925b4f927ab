import numpy as np
import pytest
from scipy.special import expit

from districting.solver.relax.dual import Dual, Limit
from districting.solver.relax.smoothed import MEMORY, activate, evaluate, lbfgs
from tests.maps import cost_matrix, random_problem


@pytest.mark.parametrize("theta", [-50.0, 0.0, 50.0])
def test_activations_are_sigmoids_that_sum_to_k(theta):
    rng, y = np.random.default_rng(0), np.empty(30)
    values, temperatures = rng.normal(size=30), rng.uniform(0.1, 0.3, 30)
    total, theta = activate(values, temperatures, 4, theta, y)
    softplus = np.logaddexp(0, (theta - values) / temperatures)
    assert y.sum() == pytest.approx(4, abs=1e-3)
    assert y == pytest.approx(expit((theta - values) / temperatures), abs=1e-6)
    assert total == pytest.approx(4 * theta - temperatures @ softplus, abs=1e-4)
    assert total <= np.sort(values)[:4].sum()


@pytest.fixture
def shortlisted():
    """A dual with one limit and every unit on its shortlist, and a point of it."""
    problem = random_problem(1, 32, 3)
    scale = cost_matrix(problem).mean()
    dual, limits = Dual(problem, np.full(32, 10 * scale)), (Limit(np.arange(32) < 10, 2, 3),)
    start = dual.start(np.random.default_rng(0).uniform(0, scale, 32), np.zeros(32), 0.05)
    point = np.append(start.prices, 1e4 * scale)
    return problem, dual.restrict(start, np.arange(32), limits), point, dual.metric(limits)


def test_the_gradient_matches_finite_differences(shortlisted):
    problem, restricted, point, _ = shortlisted
    gradient, scratch = np.empty(33), np.empty(33)
    theta = evaluate(problem, restricted, point, 0.0, gradient)[1]
    for index in (0, 13, 31, 32):
        step = np.eye(33)[index] * (1e6 if index == 32 else 100)
        up, down = (
            evaluate(problem, restricted, point + s, theta, scratch)[0] for s in (step, -step)
        )
        assert (up - down) / (2 * step.sum()) == pytest.approx(gradient[index], rel=0.01)


def test_lbfgs_raises_the_dual_until_its_gradient_is_small(shortlisted):
    problem, restricted, point, metric = shortlisted
    first, last = np.empty(33), np.empty(33)
    before, theta = evaluate(problem, restricted, point, 0.0, first)
    memory, state = np.empty((2, MEMORY, 33)), np.array([0, 0.05, *np.zeros(MEMORY)])
    after, theta = lbfgs(problem, restricted, point, theta, metric, 0.0, 100, 0.0, memory, state)
    assert after > before
    assert after == pytest.approx(evaluate(problem, restricted, point, theta, last)[0])
    assert last**2 @ metric < 1e-3 * (first**2 @ metric)

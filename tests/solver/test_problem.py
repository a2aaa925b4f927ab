import numpy as np
import pytest

from districting.solver.centres import distinct_nearest
from districting.solver.problem import arc_costs, cost_change, district_loads, plan_cost, violation
from tests.maps import cost_matrix, random_problem


@pytest.mark.parametrize("alpha", [0.5, 1.0, 1.5, 2.0, 3.3])
def test_costs_match_the_dense_matrix(alpha):
    problem, centres = random_problem(0, 30, 3, alpha), np.array([4, 17, 9])
    units, dense = np.arange(30), cost_matrix(problem)
    assert arc_costs(problem, units, centres) == pytest.approx(dense[:, centres])
    assert cost_change(problem, 2, 4, 17) == pytest.approx(dense[2, 17] - dense[2, 4])
    assert plan_cost(problem, units % 3, centres) == pytest.approx(
        problem.population @ dense[units, centres[units % 3]]
    )


def test_violation_counts_the_people_outside_the_band_on_both_sides():
    loads = district_loads(np.array([5.0, 7, 20, 3]), np.array([0, 0, 1, 2]), 3)
    assert list(loads) == [12, 20, 3]
    assert violation(loads, 10.0, 15.0) == 5 + 7


def test_places_with_the_same_nearest_point_get_different_ones():
    points = np.array([[0.0, 0, 0], [1, 0, 0], [5, 0, 0]])
    assert list(distinct_nearest(points, np.zeros((2, 3)))) == [0, 1]

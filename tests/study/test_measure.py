import threading

import pytest

from districting import load, solve
from districting.model.errors import Cancelled
from districting.model.parameters import Parameters
from districting.study import measure
from districting.study.grid import Trial
from districting.study.measure import run_trial
from districting.study.rows import COLUMNS, CONVERGENCE


@pytest.mark.parametrize("method", ["spectral", "kmeans", "refined"])
def test_a_row_has_the_plan_that_solve_gives(units, method):
    row = run_trial(Trial(units, Parameters(3, method=method)), cold=True)
    result = solve(load(sample="new-york-8"), 3, method=method)
    assert tuple(row) == COLUMNS and row["status"] == "ok"
    assert (row["objective"], row["gap"], row["valid"]) == (
        result.objective,
        result.gap,
        result.valid,
    )
    assert row["assignment_cost"] == result.stages.assignment.cost
    assert (row["lp_value"] is None) == (method == "kmeans")


def test_convergence_is_timed_within_the_relaxation(units):
    row = run_trial(Trial(units, Parameters(3, method="spectral")), cold=True)
    times = [*(row[name] for name in CONVERGENCE), row["seconds_relax"]]
    assert times == sorted(times) and times[0] > 0


def test_too_narrow_a_beta_is_a_row_with_its_reason(units):
    row = run_trial(Trial(units, Parameters(5, beta=1, phi=0.9, method="spectral")), cold=False)
    assert row["status"] == "infeasible" and "β = 1" in row["reason"]
    assert row["objective"] is None and row["variables"] > 0


def test_an_impossible_k_is_infeasible(units):
    row = run_trial(Trial(units, Parameters(500)), cold=False)
    assert row["status"] == "infeasible" and "k = 500" in row["reason"]


def test_a_crash_is_a_failed_row(units, monkeypatch):
    monkeypatch.setattr(measure, "draw", lambda *_, **__: 1 / 0)
    row = run_trial(Trial(units, Parameters(3)), cold=False)
    assert (row["status"], row["reason"]) == ("failed", "ZeroDivisionError: division by zero")


def test_a_stopped_trial_is_no_row(units):
    (stop := threading.Event()).set()
    with pytest.raises(Cancelled):
        run_trial(Trial(units, Parameters(3)), cold=False, stop=stop)

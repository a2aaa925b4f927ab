import threading
from dataclasses import replace

import numpy as np
import pytest

from districting import InputError, load, prove, score, solve
from districting.pipeline import proving


@pytest.fixture(scope="module")
def loose():
    result = solve(load(sample="new-york-8"))
    assert result.gap > 0.03
    return result


def test_proving_reaches_the_target_gap_with_a_valid_plan(loose):
    reports = []
    proved = prove(loose, 300, target_gap=0.02, progress=reports.append)
    assert proved.valid
    assert proved.gap <= 0.02
    assert proved.objective <= loose.objective
    assert (np.diff(proved.stages.proof.history[:, 1]) >= 0).all()
    assert reports and all(r.lower_bound <= r.objective for r in reports)


def interrupt(stop):
    raise KeyboardInterrupt


@pytest.mark.parametrize("end", [threading.Event.set, interrupt])
def test_stopping_keeps_the_plan_and_a_true_bound(loose, end):
    stop = threading.Event()
    stopped = prove(loose, 3600, target_gap=0, progress=lambda _: end(stop), stop=stop)
    assert stopped.valid
    assert loose.lower_bound <= stopped.lower_bound < stopped.objective <= loose.objective


def test_a_poor_refined_plan_is_improved(loose):
    other = solve(loose.units, alpha=1).assignment
    poor = replace(score(loose.units, other), imported=False)
    assert poor.objective > 1.001 * loose.objective
    assert prove(poor, 300, target_gap=0.01).objective < poor.objective


def test_an_imported_plan_is_left_as_it_is(loose):
    imported = score(loose.units, solve(loose.units, alpha=1).assignment)
    proved = prove(imported, 300, target_gap=imported.gap - 0.01)
    assert proved.plan is imported.plan
    assert proved.lower_bound > imported.lower_bound


def test_a_plan_out_of_balance_has_no_gap_to_close(loose):
    with pytest.raises(InputError, match="out of balance"):
        prove(score(loose.units, loose.assignment, epsilon=1e-6), 1)


@pytest.mark.parametrize("seconds", [0, 3600])
def test_a_proof_that_is_over_before_it_begins_sets_nothing_up(loose, monkeypatch, seconds):
    monkeypatch.setattr(proving, "close_gap", lambda *_: pytest.fail("set up"))
    stop = threading.Event()
    if seconds:
        stop.set()
    proved = prove(loose, seconds, stop=stop)
    assert proved.plan is loose.plan and proved.lower_bound == loose.lower_bound


def test_a_plan_under_a_rule_is_kept_while_its_bound_rises(loose):
    poor = score(loose.units, solve(loose.units, alpha=1).assignment)
    ruled = replace(poor, imported=False, parameters=replace(poor.parameters, splits="few"))
    proved = prove(ruled, 300, target_gap=ruled.gap - 0.01)
    assert proved.plan is ruled.plan and proved.lower_bound > ruled.lower_bound

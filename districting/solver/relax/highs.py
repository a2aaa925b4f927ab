"""The relaxation by HiGHS's barrier, without crossover."""

import time

import numpy as np
from highspy import HighsModelStatus
from scipy.sparse import vstack

from districting.model.errors import NoPlanError
from districting.model.stages import Pruning, Relaxation
from districting.solver.highs_model import run_highs
from districting.solver.problem import Infeasible, Problem
from districting.solver.relax.explicit import build_lp, read_solution
from districting.solver.relax.solution import UNSERVABLE
from districting.solver.runtime.control import Control

_NO_SOLUTION = (HighsModelStatus.kInfeasible, HighsModelStatus.kUnboundedOrInfeasible)
_AGREEMENT = 1e-4  # Between the primal and dual values, as in the paper.


def relax_highs(problem: Problem, pruning: Pruning, control: Control) -> Relaxation:
    began = time.perf_counter()
    lp = build_lp(problem, pruning)
    zeros = np.zeros(lp.inequalities.shape[0])
    highs = run_highs(
        lp.costs,
        vstack([lp.equalities, lp.inequalities], format="csr"),
        np.append(lp.targets, zeros - np.inf),
        np.append(lp.targets, zeros),
        control,
        binary=False,
        solver="ipm",
        run_crossover="off",
        presolve="off",  # Without crossover, the duals cannot be carried back through it.
    )
    status, info = highs.getModelStatus(), highs.getInfo()
    if status in _NO_SOLUTION:
        raise Infeasible(UNSERVABLE)
    near_enough = (
        status == HighsModelStatus.kUnknown and info.primal_dual_objective_error < _AGREEMENT
    )
    if status != HighsModelStatus.kOptimal and not near_enough:
        raise NoPlanError(
            f"HiGHS did not solve the relaxation ({highs.modelStatusToString(status)}). "
            "Use the native solver (--solver native)."
        )
    solution = highs.getSolution()
    history = [(time.perf_counter() - began, info.objective_function_value * lp.scale)]
    duals = np.array(solution.row_dual[: len(lp.targets)])
    return read_solution(problem, pruning, lp, np.array(solution.col_value), duals, history)

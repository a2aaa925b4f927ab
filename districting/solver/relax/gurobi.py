"""The relaxation by Gurobi's barrier, without crossover, as in the paper."""

import time
from typing import Any

import gurobipy
import numpy as np
from gurobipy import GRB

from districting.model.errors import InputError, NoPlanError
from districting.model.stages import Pruning, Relaxation
from districting.solver.problem import Infeasible, Problem
from districting.solver.relax.explicit import build_lp, read_solution
from districting.solver.relax.solution import UNSERVABLE
from districting.solver.runtime.control import Control
from districting.solver.runtime.threads import thread_count

_TRIAL_LICENCE_SIZE = 2000
_SLOW_TO_BUILD = 10 * _TRIAL_LICENCE_SIZE  # Arcs above which the licence is tested first.
_ALTERNATIVE = "Use the native solver (--solver native), which needs no licence, or --solver highs."


def relax_gurobi(problem: Problem, pruning: Pruning, control: Control) -> Relaxation:
    try:
        with gurobipy.Env(params={"OutputFlag": 0}) as environment:
            if pruning.arcs > _SLOW_TO_BUILD:
                _try_licence(environment)
            with gurobipy.Model(env=environment) as model:
                return _solve(model, problem, pruning, control)
    except gurobipy.GurobiError as error:
        if error.errno == GRB.Error.SIZE_LIMIT_EXCEEDED:
            raise InputError(
                f"This model is too large for your Gurobi licence: it has about {pruning.arcs:,} "
                f"variables and more constraints, and the licence that comes with gurobipy stops "
                f"at {_TRIAL_LICENCE_SIZE:,} of either. {_ALTERNATIVE}"
            ) from None
        raise InputError(f"Gurobi could not run: {error.message}. {_ALTERNATIVE}") from None


def _try_licence(environment: Any) -> None:
    """Meet the size limit on a trivial model, before minutes go into building the real one."""
    with gurobipy.Model(env=environment) as model:
        model.addMVar(_TRIAL_LICENCE_SIZE + 1)
        model.optimize()


def _solve(model: Any, problem: Problem, pruning: Pruning, control: Control) -> Relaxation:
    began = time.perf_counter()
    lp = build_lp(problem, pruning)
    variables = model.addMVar(len(lp.costs), ub=1.0, obj=lp.costs)
    equalities = model.addMConstr(lp.equalities, variables, "=", lp.targets)
    model.addMConstr(lp.inequalities, variables, "<", np.zeros(lp.inequalities.shape[0]))
    model.Params.Method, model.Params.Crossover = GRB.METHOD_BARRIER, 0
    model.Params.BarHomogeneous = 1  # Tells an infeasible model from numerical trouble.
    model.Params.Threads = thread_count()
    history: list[tuple[float, float]] = []

    def watch(model: Any, where: int) -> None:
        if where == GRB.Callback.BARRIER:
            value = model.cbGet(GRB.Callback.BARRIER_DUALOBJ) * lp.scale
            history.append((time.perf_counter() - began, value))
        if control.stop.is_set():
            model.terminate()

    model.optimize(watch)
    control.tick()
    if model.Status in (GRB.INFEASIBLE, GRB.INF_OR_UNBD):
        raise Infeasible(UNSERVABLE)
    if model.Status not in (GRB.OPTIMAL, GRB.SUBOPTIMAL):
        raise NoPlanError(
            f"Gurobi did not solve the relaxation (status {model.Status}). {_ALTERNATIVE}"
        )
    history.append((time.perf_counter() - began, model.ObjVal * lp.scale))
    return read_solution(problem, pruning, lp, variables.X, equalities.Pi, history)

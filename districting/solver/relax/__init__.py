"""Section 3.2: the linear relaxation of the pruned problem, by one of three back ends."""

from importlib.util import find_spec

from districting.model.errors import InputError
from districting.model.parameters import Solver
from districting.model.stages import Pruning, Relaxation
from districting.solver.problem import Problem
from districting.solver.prune import require_coverage
from districting.solver.relax.native import TOLERANCE, relax_native
from districting.solver.runtime.control import Control


def relax(
    problem: Problem,
    pruning: Pruning,
    solver: Solver,
    control: Control,
    tolerance: float = TOLERANCE,
) -> Relaxation:
    """Raises Infeasible. The native solver stops at about `tolerance` below the LP's value."""
    require_coverage(problem, pruning.candidates, pruning.reach_km, "candidate centre")
    # The general solvers are slow to import and seldom wanted.
    if solver == "highs":
        from districting.solver.relax.highs import relax_highs

        return relax_highs(problem, pruning, control)
    if solver == "gurobi":
        if find_spec("gurobipy") is None:
            raise InputError(
                "gurobipy is not installed, and has no version for some computers. "
                "Use the native solver (--solver native) or --solver highs."
            )
        from districting.solver.relax.gurobi import relax_gurobi

        return relax_gurobi(problem, pruning, control)
    return relax_native(problem, pruning, tolerance, control)

"""Section 3.2: the linear relaxation of the pruned problem, by one of three back ends."""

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
        from districting.solver.relax.gurobi import relax_gurobi

        return relax_gurobi(problem, pruning, control)
    return relax_native(problem, pruning, tolerance, control)

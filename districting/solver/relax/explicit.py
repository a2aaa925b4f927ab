"""The paper's LP_KMED written out, for general solvers.

    minimise    Σ pⱼ·dᵢⱼ^α·xᵢⱼ
    subject to  Σᵢ yᵢ = k,   Σᵢ xᵢⱼ = 1,   L·yᵢ ≤ Σⱼ pⱼ·xᵢⱼ ≤ U·yᵢ,   0 ≤ xᵢⱼ ≤ yᵢ ≤ 1

Units without people are left out, as in the native solver: they cost nothing wherever they go.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import block_array, coo_array, csr_array, eye_array

from districting.model.arrays import Floats, Ints
from districting.model.errors import InputError
from districting.model.stages import Pruning, Relaxation
from districting.solver.problem import Problem
from districting.solver.relax.solution import relaxation_from

MAX_ARCS = 5_000_000  # A barrier solver needs a few kB for each.
_NEAR_ZERO = 1e-4  # The paper's optimistic rounding: a barrier never quite reaches zero.
_NEAR_ZERO_SHARE = _NEAR_ZERO / 10  # Lower, so that a centre that is kept keeps its units.


@dataclass(frozen=True, eq=False)
class ExplicitLp:
    """Minimise costs·v with 0 ≤ v ≤ 1, equalities·v = targets and inequalities·v ≤ 0.

    v is x by arc, then y by candidate. Costs are divided by `scale` to bring them near 1.
    """

    costs: Floats
    scale: float
    equalities: csr_array
    targets: Floats
    inequalities: csr_array
    arc_centres: Ints
    arc_units: Ints


def build_lp(problem: Problem, pruning: Pruning) -> ExplicitLp:
    if pruning.arcs > MAX_ARCS:
        raise InputError(
            f"This LP has {pruning.arcs:,} variables, and HiGHS and Gurobi are given at most "
            f"{MAX_ARCS:,}. Use the native solver (--solver native), a lower β or a higher φ."
        )
    populated = np.flatnonzero(problem.population > 0)
    points, count = problem.points[populated], len(pruning.candidates)
    reached = [
        np.flatnonzero(np.linalg.norm(points - problem.points[centre], axis=1) <= reach)
        for centre, reach in zip(pruning.candidates, pruning.reach_km, strict=True)
    ]
    rows = np.concatenate(reached)
    centres, units = np.repeat(np.arange(count), [len(r) for r in reached]), populated[rows]
    km = np.linalg.norm(problem.points[units] - problem.points[pruning.candidates[centres]], axis=1)
    costs = problem.population[units] * km**problem.alpha
    scale = float(costs.mean()) or 1.0

    arcs, ones, each = np.arange(len(rows)), np.ones(len(rows)), eye_array(count)
    served = coo_array((ones, (rows, arcs)), (len(populated), len(arcs)))
    load = coo_array(
        (problem.population[units] / problem.upper, (centres, arcs)), (count, len(arcs))
    )
    owner = coo_array((ones, (arcs, centres)), (len(arcs), count))
    return ExplicitLp(
        np.append(costs / scale, np.zeros(count)),
        scale,
        block_array([[served, None], [None, coo_array(np.ones((1, count)))]], format="csr"),
        np.append(np.ones(len(populated)), problem.k),
        block_array(
            [
                [load, -each],
                [-load, each * (problem.lower / problem.upper)],
                [eye_array(len(arcs)), -owner],
            ],
            format="csr",
        ),
        centres,
        units,
    )


def read_solution(
    problem: Problem,
    pruning: Pruning,
    lp: ExplicitLp,
    solution: Floats,
    duals: Floats,
    history: list[tuple[float, float]],
) -> Relaxation:
    """`duals` are the equalities'. The last entry of `history` holds the value."""
    shares, y = np.split(solution, [len(lp.arc_units)])
    active, used = np.flatnonzero(y > _NEAR_ZERO), shares > _NEAR_ZERO_SHARE
    x = csr_array(
        (shares[used], (lp.arc_centres[used], lp.arc_units[used])), (len(y), len(problem.points))
    )
    prices, populated = np.zeros(len(problem.points)), problem.population > 0
    prices[populated] = duals[:-1] * lp.scale / problem.population[populated]
    return relaxation_from(
        problem, pruning.candidates[active], y[active], x[active], history[-1][1], prices, history
    )

"""`solve`: the stages in order.

prune (β, φ) → relax → select centres → assign → refine → check → (prove)
└─────────── the paper's Algorithm 1 ──────────┘
"""

import math
import threading
from collections.abc import Sequence

import geopandas as gpd

from districting.data import load
from districting.export.result import Result
from districting.model.arrays import Ints
from districting.model.errors import InputError, NoPlanError
from districting.model.parameters import (
    DEFAULT_ALPHA,
    DEFAULT_EPSILON,
    DEFAULT_KEEP_WHOLE,
    DEFAULT_TARGET_GAP,
    Method,
    Parameters,
    Solver,
    Splits,
)
from districting.model.progress import OnProgress
from districting.model.stages import Assignment
from districting.model.units import Units
from districting.pipeline import proving
from districting.pipeline.evaluate import evaluate, numbered
from districting.pipeline.failures import out_of_balance, too_narrow
from districting.pipeline.journal import Journal
from districting.pipeline.precompiling import ensure_compiled
from districting.pipeline.problem import pose, require_possible, terrain_for
from districting.solver.assign import Unbalanced, assign
from districting.solver.problem import Infeasible, Problem
from districting.solver.prune import prune
from districting.solver.refine import refine
from districting.solver.relax import relax
from districting.solver.relax.native import TOLERANCE
from districting.solver.runtime.control import Control
from districting.solver.select.kmeans import automatic_beta, select_kmeans
from districting.solver.select.spectral import select_spectral


def solve(
    units: Units | gpd.GeoDataFrame,
    k: int | None = None,
    *,
    alpha: float = DEFAULT_ALPHA,
    epsilon: float = DEFAULT_EPSILON,
    beta: float | None = None,
    phi: float = 0.0,
    seed: int = 0,
    method: Method = "refined",
    solver: Solver = "native",
    splits: Splits = "any",
    keep_whole: str | Sequence[str] = DEFAULT_KEEP_WHOLE,
    smooth: float = 0.0,
    max_range: int | None = None,
    least_change: bool = False,
    prove: float = 0,
    target_gap: float = DEFAULT_TARGET_GAP,
    progress: OnProgress | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Draw k compact districts of equal population. The same arguments give the same plan.

    Args:
        k: By default a state's congressional seats, or a sample's usual number.
        alpha: The exponent on distance in the objective Σ p·d^α.
        epsilon: The largest deviation of a district from P/k, as a fraction.
        beta: A centre reaches the nearest β·P/k people. By default, as many as it needs to.
        phi: The probability that a unit is dropped as a candidate centre.
        method: "spectral" is the paper's Algorithm 1 and "kmeans" its baseline. Neither enforces
            contiguity, so check `valid`.
        solver: What solves the relaxation.
        prove: Seconds to spend closing the gap afterwards, down to `target_gap`. See `prove`.
        progress: Called on this thread as the stages go.
        stop: Set it from another thread to give up, or to end the proof early.

    Raises:
        InputError: The request is impossible or too large.
        NoPlanError: No plan was found that meets the method's constraints.
        Cancelled: `stop` was set before there was a plan.
    """
    if not isinstance(units, Units):
        units = load(units)
    k = units.default_k if k is None else k
    if k is None:
        raise InputError(f"{units.name} has no usual number of districts. Give one as k (-k).")
    parameters = Parameters.from_json(locals())
    proving.require_budget(prove, target_gap)
    result = draw(units, parameters, Journal(progress, stop))
    if prove:
        return proving.prove(result, prove, target_gap=target_gap, progress=progress, stop=stop)
    return result


def draw(
    units: Units, parameters: Parameters, journal: Journal, tolerance: float = TOLERANCE
) -> Result:
    """The journal keeps the stages that finished even if a later one fails."""
    require_possible(units, parameters)
    ensure_compiled()
    problem = pose(units, parameters)
    try:
        labels = _algorithm_1(units, problem, parameters, journal, tolerance).labels
    except NoPlanError as failure:
        if parameters.method != "refined":
            raise
        journal.note(
            f"The paper's stages stopped early, and the search went on without them. {failure}"
        )
    if parameters.method == "refined":
        with journal.stage("refine") as control:
            selection = journal.stages.selection
            start = None if selection is None else selection.centres
            draft = refine(terrain_for(units, problem), start, parameters.seed, control)
        if draft.excess > 0:
            raise out_of_balance(units, parameters, draft.labels, contiguous=bool(units.adjacency))
        labels = draft.labels
    return evaluate(units, *numbered(units, labels, parameters.k), parameters, journal)


def _algorithm_1(
    units: Units, problem: Problem, parameters: Parameters, journal: Journal, tolerance: float
) -> Assignment:
    seed = parameters.seed
    with journal.stage("prune"):
        beta = parameters.beta or automatic_beta(problem, seed)
        pruning = prune(problem, beta, parameters.phi, seed)
        journal.keep(pruning=pruning)
    try:
        if parameters.method == "kmeans":
            with journal.stage("select") as control:
                selection = select_kmeans(problem, pruning, seed, control)
        else:
            with journal.stage("relax") as control:
                relaxation = relax(problem, pruning, parameters.solver, control, tolerance)
                journal.keep(relaxation=relaxation)
            with journal.stage("select"):
                selection = select_spectral(problem, pruning, relaxation, seed)
        journal.keep(selection=selection)
        with journal.stage("assign") as control:
            assignment = _assign(problem, selection.centres, beta, parameters, journal, control)
            journal.keep(assignment=assignment)
    except Infeasible as cause:
        raise too_narrow(problem, parameters, beta, cause) from None
    except Unbalanced as closest:
        raise out_of_balance(units, parameters, closest.labels, contiguous=False) from None
    return assignment


def _assign(
    problem: Problem,
    centres: Ints,
    beta: float,
    parameters: Parameters,
    journal: Journal,
    control: Control,
) -> Assignment:
    """An automatic β gives way where the chosen centres need more reach than it foresaw."""
    insist = parameters.method != "refined"
    try:
        return assign(problem, centres, beta, parameters.seed, control, insist=insist)
    except Infeasible:
        if parameters.beta is not None:
            raise
    journal.note(
        f"The chosen centres needed more reach than β = {beta:g}, so the assignment has no limit."
    )
    return assign(problem, centres, math.inf, parameters.seed, control, insist=insist)

"""From labels to a checked result."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from districting.export.result import Result
from districting.model.arrays import Ints
from districting.model.parameters import Parameters
from districting.model.plan import UNASSIGNED, Plan
from districting.model.units import Units
from districting.pipeline.journal import Journal
from districting.pipeline.problem import pose, require_within_limits
from districting.scores.measures import measure
from districting.scores.validity import check
from districting.solver.centres import best_centres
from districting.solver.problem import plan_cost
from districting.solver.relax.native import lower_bound


def evaluate(
    units: Units,
    labels: Ints,
    names: Sequence[str],
    parameters: Parameters,
    journal: Journal | None = None,
) -> Result:
    """Bound, check and score a plan. Each name must have a unit; not each unit need have a name."""
    require_within_limits(units, parameters.k)
    journal = journal or Journal()
    with journal.stage("bound") as control:
        bound = lower_bound(pose(units, parameters), control)
    with journal.stage("check"):
        result = checked(units, labels, names, parameters, bound)
    return replace(result, stages=journal.stages, timings=dict(journal.timings))


def checked(
    units: Units, labels: Ints, names: Sequence[str], parameters: Parameters, bound: float
) -> Result:
    whole, assigned = pose(units, parameters), np.flatnonzero(labels != UNASSIGNED)
    problem = whole._replace(
        points=whole.points[assigned], population=whole.population[assigned], k=len(names)
    )
    own_labels = labels[assigned].astype(np.int64)
    centres = best_centres(problem, own_labels, True)
    plan = Plan(labels, assigned[centres], tuple(names))
    return Result(
        units,
        parameters,
        plan,
        objective=plan_cost(problem, own_labels, centres),
        lower_bound=bound,
        validity=check(units, labels, names, parameters),
        scores=measure(units, plan, parameters),
    )


def numbered(units: Units, labels: Ints, k: int) -> tuple[Ints, tuple[str, ...]]:
    """Labels and names that count from north-west to south-east, by centre of population."""
    middle = units.points.mean(axis=0)
    east = np.array([-middle[1], middle[0], 0.0])
    south = np.cross(east, middle)
    south_east = sum(axis / (np.linalg.norm(axis) or 1.0) for axis in (east, south))
    along = (units.points * south_east).sum(axis=1)
    means = np.bincount(labels, units.population * along, k) / np.bincount(
        labels, units.population, k
    )
    numbers = np.argsort(np.argsort(means, kind="stable"))
    return numbers[labels], tuple(str(number + 1) for number in range(k))

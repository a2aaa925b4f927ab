"""What to say when no plan was found."""

import math

import numpy as np

from districting.model.arrays import Ints
from districting.model.errors import NoPlanError
from districting.model.parameters import Parameters
from districting.model.phrases import people, percent
from districting.model.units import Units
from districting.pipeline.problem import or_epsilon
from districting.solver.problem import Infeasible, Problem
from districting.solver.select.kmeans import automatic_beta


def too_narrow(
    problem: Problem, parameters: Parameters, beta: float, cause: Infeasible
) -> NoPlanError:
    wider = max(automatic_beta(problem, parameters.seed), min(problem.k, math.ceil(1.5 * beta)))
    pruning = f"β = {beta:g}" + (f" with φ = {parameters.phi:g}" if parameters.phi else "")
    return NoPlanError(
        f"{pruning} leaves the paper's method infeasible: {cause}. Try β = {wider:g}, "
        "or leave β on automatic."
    )


def out_of_balance(
    units: Units, parameters: Parameters, closest: Ints, *, contiguous: bool
) -> NoPlanError:
    k, ideal = parameters.k, units.total_population / parameters.k
    loads = np.bincount(closest, units.population, k)
    worst = int(np.abs(loads - ideal).argmax())
    deviation = abs(loads[worst] / ideal - 1)
    kind = "contiguous plan" if contiguous else "plan"
    other = "" if parameters.method == "refined" else "the refined method, "
    return NoPlanError(
        f"No {kind} was found with every district within ε = {parameters.epsilon * 100:g}% of "
        f"{people(ideal)}. The closest has a district of {people(loads[worst])}, "
        f"{percent(deviation, beside=parameters.epsilon)} off. The band is "
        f"{people(2 * parameters.epsilon * ideal)} wide, and a typical unit has "
        f"{np.median(units.population[units.population > 0]):,.0f}. Use {other}smaller units, such "
        f"as block groups or blocks{or_epsilon(deviation)}."
    )

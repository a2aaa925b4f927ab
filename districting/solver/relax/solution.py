"""What the three back ends share: the form of their answer, and of having none."""

import numpy as np
from scipy.sparse import csr_array

from districting.model.arrays import Floats, Ints
from districting.model.stages import Relaxation
from districting.solver.problem import Problem

UNSERVABLE = "even with split units and fractional centres, no balanced plan keeps within reach"


def relaxation_from(
    problem: Problem,
    centres: Ints,
    y: Floats,
    x: csr_array,
    value: float,
    prices: Floats,
    history: list[tuple[float, float]],
) -> Relaxation:
    residual = float(np.average(np.abs(x.sum(axis=0) - 1), weights=problem.population))
    return Relaxation(centres, y, x, value, prices, residual, np.array(history).reshape(-1, 2))

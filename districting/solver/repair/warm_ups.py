"""A call of the repair's kernels on a toy problem, to compile or load them."""

import numpy as np
from scipy.sparse import csr_array

from districting.solver.repair.annealing import anneal
from districting.solver.repair.moves import transfer
from districting.solver.repair.problem import repair_problem


def repair_kernels() -> None:
    row, home = csr_array(np.eye(4, k=1) + np.eye(4, k=-1)), np.array([0, 0, 0, 1])
    unlocked = np.zeros(4, bool), np.zeros(2, bool)
    problem = repair_problem(np.ones(4), row, home, *unlocked, (1.5, 2.5), contiguous=True)
    transfer(problem, home.copy(), 0, 1, 1, 1.0)
    next(anneal(problem, home, np.ones((2, 2)), 1.0, np.random.default_rng(0)))

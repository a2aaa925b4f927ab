"""Calls of the search's kernels on a toy problem, to compile or load them."""

import numpy as np

from districting.model.arrays import Ints
from districting.solver.problem import Problem
from districting.solver.runtime.control import Control
from districting.solver.search.anneal import Schedule, anneal
from districting.solver.search.balance import follow_flow
from districting.solver.search.cells import enclosures, random_cells
from districting.solver.search.instance import Instance, instance_from
from districting.solver.search.moves.exchange import exchange
from districting.solver.search.state import state_of


def annealing_kernels() -> None:
    instance, labels = _row_of_four()
    schedule = Schedule(np.ones(1), np.ones(1), 0.5, 1.0)
    state = state_of(instance, labels, centred=False)
    anneal(instance, state, np.zeros(2), schedule, np.random.default_rng(0))


def balancing_kernels() -> None:
    (instance, labels), rng = _row_of_four(), np.random.default_rng(0)
    instance.contract(random_cells(instance, enclosures(instance, [labels]), 1.0, rng))
    exchange(instance, labels, np.zeros(2), 1.0, rng)
    follow_flow(instance, labels, Control())


def _row_of_four() -> tuple[Instance, Ints]:
    problem, ones = Problem(np.eye(4, 3), np.ones(4), 2, 1.5, 2.5, 2.0), np.ones(4)
    edges = np.array([[0, 1], [1, 2], [2, 3]])
    return instance_from(problem, edges, np.ones(3), ones, 4 * ones), np.array([0, 0, 0, 1])


SEARCH = (annealing_kernels, balancing_kernels)

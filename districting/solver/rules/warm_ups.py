"""Calls of the rules' kernels on a toy problem, to compile or load them."""

import numpy as np
from scipy.sparse import csr_array

from districting.model.arrays import Ints
from districting.solver.cost import NO_HOME, Region, Weights
from districting.solver.graph import graph_from
from districting.solver.problem import Problem
from districting.solver.rules.annealing import anneal
from districting.solver.rules.cells import grow_cells, merge_cells
from districting.solver.rules.clusters import Clusters, anneal_clusters
from districting.solver.rules.flips import anneal_flips
from districting.solver.rules.redraw import redraw

_WEIGHTS = Weights(1.0, np.ones(1), (1.0, 1.0), 1.0, 1.0, 1.0, 1.0, True)


def flip_kernels() -> None:
    (region, labels), rng = _row_of_four(), np.random.default_rng(0)
    merge_cells(region, labels, grow_cells(region, labels, 1.0, rng))
    anneal_flips(region, _WEIGHTS, labels, 1, 1.0, rng)


def redraw_kernels() -> None:
    (region, labels), rng = _row_of_four(), np.random.default_rng(0)
    redraw(region, _WEIGHTS, labels, 1, rng)
    anneal(region, _WEIGHTS, labels, 4.0, 1, 1.0, 0.5, rng)


def cluster_kernels() -> None:
    region, labels = _row_of_four()
    start = Clusters(labels, np.ones(2, np.int64))
    anneal_clusters(region, start, 1.0, 1.0, 1.0, 1, True, np.random.default_rng(0))


def _row_of_four() -> tuple[Region, Ints]:
    labels, ones = np.array([0, 0, 1, 1]), np.ones(4)
    problem = Problem(np.eye(4, 3), ones, 2, 1.5, 2.5, 2.0)
    graph = graph_from(csr_array(np.eye(4, k=1) + np.eye(4, k=-1)))
    groups, nesting = labels[None].copy(), np.vstack([labels, np.arange(4)])
    home, locked = np.full(4, NO_HOME), np.zeros(4, bool)
    return Region(problem, graph, np.ones(6), ones, 4 * ones, groups, nesting, home, locked), labels

"""Functions that call this package's kernels on a toy problem, to compile or load them."""

import numpy as np

from districting.solver.blocks.annealing import place_empty_blocks
from districting.solver.blocks.clusters import find_hosts, gather
from districting.solver.blocks.moves import Blocks
from districting.solver.blocks.settling import polish
from districting.solver.graph import Graph
from districting.solver.problem import Problem
from districting.solver.runtime.control import Control

# Four units in a row, in two districts.
_PROBLEM = Problem(np.arange(12.0).reshape(4, 3), np.ones(4), 2, 1.5, 2.5, 2.0)
_GRAPH = Graph(np.array([0, 1, 3, 5, 6]), np.array([1, 0, 2, 1, 3, 2]))
_TAILS = np.array([0, 1, 1, 2, 2, 3])


def cluster_kernels() -> None:
    edges = np.column_stack([_TAILS, _GRAPH.neighbours])
    gather(_PROBLEM.points, _PROBLEM.population, edges, [], [], 2.0)
    find_hosts(_GRAPH, _PROBLEM.population, 0, 1.0)


def border_kernels() -> None:
    labels, zeros, rng = np.array([0, 0, 1, 1]), np.zeros(4, np.int64), np.random.default_rng(0)
    measures = np.ones(6), np.ones(4), np.full(4, 4.0)
    groups = np.zeros((1, 1), np.int64)
    blocks = Blocks(_PROBLEM, _GRAPH, _TAILS, *measures, zeros, groups, zeros, zeros > 0, 1.0)
    place_empty_blocks(blocks, labels, np.ones((1, 2), bool), rng)
    polish(blocks, labels, np.ones((1, 2), bool), rng, Control())


WARM_UPS = (border_kernels, cluster_kernels)

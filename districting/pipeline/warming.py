"""Compiling the kernels before anyone waits for them."""

from dataclasses import replace

import numpy as np

from districting.model.adjacency import Adjacency
from districting.model.parameters import Parameters
from districting.model.units import Units
from districting.pipeline.journal import Journal
from districting.pipeline.solving import draw
from districting.solver.prove.regions import propose_regions

_SIDE = 20


def warm_up() -> None:
    """Solve a toy grid. The first call after an install compiles; later ones load from disk."""
    cells = np.arange(_SIDE**2).reshape(_SIDE, _SIDE)
    borders = np.concatenate(
        [np.column_stack([g[:-1].ravel(), g[1:].ravel()]) for g in (cells, cells.T)]
    )
    grid = Units(
        "grid",
        cells.ravel().astype(str),
        np.ones(cells.size),
        np.column_stack(np.divmod(cells.ravel(), _SIDE)) / 100,
        adjacency=Adjacency(borders, np.empty((0, 2), np.int64), np.empty((0, 2, 2))),
    )
    for units in (grid, replace(grid, adjacency=None)):
        draw(units, Parameters(k=3, epsilon=0.05, beta=2.5), Journal())
    propose_regions(
        grid.points, grid.points[:4], np.full(4, 0.5), np.ones((4, 3)), 1, np.random.default_rng(0)
    )

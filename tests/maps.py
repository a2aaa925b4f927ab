"""Small generated problems and maps, and the slow, plain answers to check the fast ones against."""

import functools

import geopandas as gpd
import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from districting import load
from districting.solver.graph import graph_from
from districting.solver.problem import Problem


def random_problem(seed, n, k, alpha=2.0, epsilon=0.05, empty=0.0):
    """Towns of different sizes on a plain, with a share of `empty` units."""
    rng = np.random.default_rng(seed)
    towns = rng.uniform(0, 200, (4, 2))
    town = rng.choice(4, n, p=rng.dirichlet([2] * 4))
    flat = towns[town] + rng.normal(size=(n, 2)) * rng.uniform(3, 40, 4)[town, None]
    population = rng.integers(500, 5000, n) * (rng.random(n) >= empty) * 1.0
    ideal = population.sum() / k
    points = np.column_stack([flat, np.zeros(n)])
    return Problem(points, population, k, (1 - epsilon) * ideal, (1 + epsilon) * ideal, alpha)


def cost_matrix(problem):
    return cdist(problem.points, problem.points) ** problem.alpha


def brute_force(problem, neighbours=None, max_range=np.inf):
    """The exact optimum, or infinity. For a dozen units. `neighbours` is an adjacency matrix."""
    n, costs = len(problem.points), cost_matrix(problem) * problem.population
    subsets = (np.arange(2**n)[:, None] >> np.arange(n)) & 1 == 1
    loads = subsets @ problem.population
    allowed = (problem.lower <= loads) & (loads <= problem.upper)
    if neighbours is not None:
        reached = subsets & (subsets.cumsum(axis=1) == 1)
        for _ in range(n):
            reached |= subsets & (reached @ neighbours)
        allowed &= (reached == subsets).all(axis=1)
    cost = np.where(subsets, subsets @ costs.T, np.inf).min(axis=1)
    districts = np.flatnonzero(allowed)

    @functools.cache
    def best(left, k, least, most):
        if most - least > max_range or not (left and k):
            return 0 if most - least <= max_range and not (left or k) else np.inf
        options = districts[(districts & left == districts) & (districts & left & -left > 0)]
        totals = [np.inf]
        for d in options:
            ends = (min(least, loads[d]), max(most, loads[d])) if max_range < np.inf else (0, 0)
            totals.append(cost[d] + best(left ^ d, k - 1, *ends))
        return min(totals)

    return best(2**n - 1, problem.k, np.inf, -np.inf)


def grid_graph(rows, columns):
    """The graph of a grid whose units are numbered row by row, and its adjacency matrix."""
    cells = np.column_stack(np.divmod(np.arange(rows * columns), columns))
    neighbours = cdist(cells, cells) == 1
    return graph_from(csr_array(neighbours)), neighbours


def pieces_of(neighbours, labels):
    """The number of connected pieces of all the districts together."""
    return connected_components(neighbours & (labels[:, None] == labels))[0]


def grid_problem(population, k, epsilon, alpha=2.0):
    """A unit a km, numbered row by row."""
    population = np.asarray(population, float)
    points = np.argwhere(np.ones((*population.shape, 1))).astype(float, order="C")
    ideal = population.sum() / k
    return Problem(
        points, population.ravel(), k, (1 - epsilon) * ideal, (1 + epsilon) * ideal, alpha
    )


def grid_frame(population):
    """Square units of 0.05°, row 0 in the north. NaN is water."""
    population = np.asarray(population, float)
    rows, columns = np.nonzero(~np.isnan(population))
    west, east = -94 + columns / 20, -94 + (columns + 1) / 20
    north, south = 42 - rows / 20, 42 - (rows + 1) / 20
    ids = [f"r{row:02}c{column:02}" for row, column in zip(rows, columns, strict=True)]
    columns_ = {"GEOID": ids, "population": population[rows, columns]}
    return gpd.GeoDataFrame(columns_, geometry=shapely.box(west, south, east, north), crs=4326)


def grid(population):
    return load(grid_frame(population))


def rough_map(seed):
    """A grid with lakes, islands, empty units, a few heavy ones, and units inside others."""
    rng = np.random.default_rng(seed)
    shape = tuple(rng.integers(6, 15, 2))
    population = rng.integers(50, 150, shape) * 1.0
    population[rng.random(shape) < 0.03] *= 4
    population[rng.random(shape) < 0.12] = 0
    population[rng.random(shape) < rng.uniform(0, 0.25)] = np.nan
    if seed % 2:
        population[:, rng.integers(1, shape[1] - 1)] = np.nan
    frame = grid_frame(population)
    for row in rng.choice(len(frame), 3, replace=False):
        hole = frame.geometry[row].buffer(-0.015)
        frame.loc[row, "geometry"] = frame.geometry[row].difference(hole)
        frame.loc[len(frame)] = [f"in{row}", rng.integers(0, 200), hole]
    return load(frame.set_crs(4326, allow_override=True))

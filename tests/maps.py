"""Small generated problems and maps, and the slow, plain answers to check the fast ones against."""

import itertools

import geopandas as gpd
import numpy as np
import shapely
from scipy.spatial.distance import cdist

from districting import load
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


def brute_force(problem):
    """The exact optimum without contiguity, or infinity. For a dozen units."""
    n, costs = len(problem.points), cost_matrix(problem) * problem.population
    districts = {}
    for members in itertools.product([False, True], repeat=n):
        inside = np.array(members)
        if problem.lower <= problem.population[inside].sum() <= problem.upper:
            mask = int(inside @ (1 << np.arange(n)))
            districts[mask] = costs[inside][:, inside].sum(axis=1).min()

    def best(left, k):
        if k == 1:
            return districts.get(left, np.inf)
        lowest = left & -left
        options = (mask for mask in districts if mask & lowest and mask & left == mask)
        return min((districts[m] + best(left ^ m, k - 1) for m in options), default=np.inf)

    return best(2**n - 1, problem.k)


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

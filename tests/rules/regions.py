"""Grids with counties, as units and as the rules' arrays, and a plain twin of the rules' cost."""

import numpy as np
from scipy.sparse import csr_array

from districting import load
from districting.data.groupings import find_groupings
from districting.model.parameters import Parameters
from districting.pipeline.rules import region_of
from districting.solver.cost import NO_HOME, Weights
from tests.maps import grid_frame, pieces_of

WEIGHTS = Weights(1e-5, np.array([0.3, 0.1]), (0.2, 0.5), 1e-3, 0.01, 1.0, 0.002, True)


def county_map(seed, side=12, county_side=3, equal=False):
    """Square counties, and "school" groups that cross them and leave some units out."""
    rng = np.random.default_rng(seed)
    frame = grid_frame(np.full((side, side), 100) if equal else rng.integers(0, 200, (side, side)))
    rows, columns = np.divmod(np.arange(side * side), side)
    frame["county"] = [f"C {r // county_side}-{c // county_side}" for r, c in np.c_[rows, columns]]
    frame["school"] = [
        None if r < 2 else f"S {(r + 1) // 4}-{(c + 1) // 4}" for r, c in np.c_[rows, columns]
    ]
    return frame


def grid_region(seed, k=4, alpha=2.0, epsilon=0.05, groups=("county", "school")):
    """A region, and a contiguous plan of stripes on it that is roughly balanced."""
    units = load(county_map(seed))
    parameters = Parameters(k, alpha=alpha, epsilon=epsilon)
    region = region_of(units, parameters, find_groupings(units, groups))
    return region, np.arange(len(units)) * k // len(units)


def borders(region):
    n = len(region.locked)
    return csr_array((region.lengths, *region.graph[::-1]), (n, n)).toarray()


def is_contiguous(region, labels):
    return pieces_of(borders(region) > 0, labels) == len(set(labels)) == region.problem.k


def splits_of(groups, labels):
    return len({(g, d) for g, d in zip(groups, labels, strict=True) if g >= 0}) - len(
        set(groups) - {-1}
    )


def plain_cost(region, weights, labels, centres):
    problem, km, costs = region.problem, borders(region), []
    for d, centre in enumerate(centres):
        own = labels == d
        people, home = problem.population[own], region.home[own]
        distances = np.linalg.norm(problem.points[own] - centre, axis=1)
        perimeter = region.perimeters[own].sum() - km[own][:, own].sum()
        score = 4 * np.pi * region.areas[own].sum() / perimeter**2
        touched = [set(groups[own]) - {-1} for groups in region.groups]
        costs.append(
            weights.distance * people @ distances**problem.alpha
            + weights.splits @ [len(groups) for groups in touched]
            + weights.small_pieces
            * sum(people[region.groups[0, own] == group].sum() ** 0.5 for group in touched[0])
            - weights.shape[0] * np.log(score)
            - weights.shape[1] * score
            + weights.moved * people[(home != NO_HOME) & (home != d)].sum()
        )
    return np.array(costs)


def off_band(region, labels):
    people = np.bincount(labels, region.problem.population)
    return np.abs(people - people.clip(region.problem.lower, region.problem.upper))

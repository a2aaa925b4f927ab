"""People moved by `--least-change`, beside the min-cost flow: `python -m benchmarks.repair [RI]`.

It rebalances the pre-2021 senates on 2020 blocks, and plans of tracts after random growth.
The blocks have real IDs and people, and made-up outlines.
"""

import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.optimize import linprog

from benchmarks import harness, stand_ins
from benchmarks.harness import Row
from districting import Result, Units, load, solve
from districting.data.census.states import find_state
from districting.geometry.colouring import touching
from districting.geometry.islands import land_masses
from districting.model.arrays import Ints
from districting.model.parameters import Parameters
from districting.scores.sums import by_district

SENATES, SENATE_EPSILON = ("RI", "NH", "CT", "NV", "UT"), 0.05
TRACT_STATES, TRACT_EPSILON = ("IA", "CO", "WI", "GA", "OH"), 0.005
# The spread of each district's growth since the plan was drawn.
GROWTH = (0.01, 0.03, 0.08)
ALLOWED_TIMES_FLOW, ALLOWED_SHARE = 1.25, 0.0005


def main() -> None:
    stand_ins.prepare()
    rows = (row for state in harness.chosen(TRACT_STATES) for row in tracts(state))
    harness.show("Tracts, out of balance at random", harness.collect("repair-tracts", rows))
    rows = (senate(state) for state in harness.chosen(SENATES))
    harness.show("Pre-2021 senates, on blocks", harness.collect("repair-senates", rows))


def senate(state: str) -> Row:
    stand_ins.block_file(state)
    plan = harness.SHARED / f"blocks/{find_state(state).fips}_{state}_SLDU_pre2021.csv.gz"
    units = load(state=state, level="block")
    return repaired(state, units, pd.read_csv(plan, dtype=str), SENATE_EPSILON)


def tracts(state: str) -> Iterator[Row]:
    drawn = solve(load(state=state, data="census2020"), epsilon=TRACT_EPSILON)
    for seed, spread in enumerate(GROWTH):
        growth = np.random.default_rng(seed).normal(1, spread, drawn.parameters.k)
        population = (drawn.units.population * growth[drawn.plan.labels]).round()
        grown = replace(drawn.units, population=population)
        yield repaired(f"{state} ±{spread:.0%}", grown, drawn, TRACT_EPSILON)


def repaired(case: str, units: Units, start: pd.DataFrame | Result, epsilon: float) -> Row:
    began = time.process_time()
    result = solve(units, start=start, least_change=True, epsilon=epsilon)
    seconds = time.process_time() - began
    assert result.start is not None and result.people_moved is not None
    labels, moved = result.start.home, result.people_moved
    flow, strays = flow_needed(units, labels, result.parameters), stray_people(units, labels)
    allowed = ALLOWED_TIMES_FLOW * flow + ALLOWED_SHARE * units.total_population + strays
    valid = result.valid and confirmed_outside(result)
    again = solve(units, start=result, least_change=True, epsilon=epsilon)
    figures = {"moved": moved, "flow": flow, "strays": strays, "allowed": allowed}
    return {
        "case": case,
        **{name: round(people) for name, people in figures.items()},
        "met": valid and moved <= allowed and again.people_moved == 0,
        "CPU s": seconds,
    }


def confirmed_outside(result: Result) -> bool:
    """The outside checker reads the real populations, so of grown tracts it judges contiguity."""
    units, labels, state = result.units, result.plan.labels, result.units.source["state"]
    if units.source["level"] == "tract":
        return stand_ins.is_contiguous(units.ids, labels, stand_ins.tract_files(state)[1])
    path = stand_ins.block_file(state)
    report = stand_ins.outside_check(units.ids, labels, path, result.parameters.epsilon)
    return report["valid"] and stand_ins.is_contiguous(units.ids, labels, path)


def flow_needed(units: Units, labels: Ints, parameters: Parameters) -> float:
    """The fewest people that must cross a border, if any number may cross each."""
    assert units.adjacency is not None
    pairs, k = touching(units.adjacency.edges, labels), parameters.k
    gains = (np.eye(k)[pairs[:, 0]] - np.eye(k)[pairs[:, 1]]).T
    gains, loads = np.hstack([gains, -gains]), by_district(labels, units.population, k)
    lower, upper = parameters.band(units.total_population)
    limits = np.concatenate([upper - loads, loads - lower])
    return float(linprog(np.ones(gains.shape[1]), np.vstack([gains, -gains]), limits).fun)


def stray_people(units: Units, labels: Ints) -> float:
    """Those outside the most populous piece of their district on their land mass."""
    assert units.adjacency is not None
    edges = units.adjacency.borders
    pieces = land_masses(edges[labels[edges[:, 0]] == labels[edges[:, 1]]], len(units))
    keys = [labels, land_masses(edges, len(units)), pieces]
    sizes = pd.Series(units.population).groupby(keys).sum().drop(-1, errors="ignore")
    return float(sizes.sum() - sizes.groupby(level=[0, 1]).max().sum())


if __name__ == "__main__":
    main()

"""The rules: `python -m benchmarks.rules few|fewest|smooth|others [STATE …]`.

The states with two or more seats, on the 2020 counts at ε = 0.5%, scored by the outside checker.
`others` tries `few` at other k, ε, α and seeds, and with other groups.
"""

import sys
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from benchmarks import harness, stand_ins
from benchmarks.harness import SHARED, Row
from districting import Units, load
from districting.data.census.states import find_state

EPSILON = 0.005
_MOST_OTHER_DISTRICTS = 30


def trial(
    name: str, state: str, units: Units, k: int, epsilon: float = EPSILON, **options: Any
) -> Row:
    began = time.perf_counter()
    result = harness.cold_solve(units, k, epsilon=epsilon, **options)
    seconds, files = time.perf_counter() - began, stand_ins.tract_files(state)
    assignment = harness.RESULTS / f"rules-{name}-{state}.csv"
    plan = {"GEOID": units.ids, "DISTRICT": result.plan.labels + 1}
    pd.DataFrame(plan).to_csv(assignment, index=False)
    report = harness.checker().check(assignment, *files, epsilon=epsilon)
    return {
        "state": state,
        "valid": result.valid and report["valid"] and report["districts"] == k,
        "splits": report["county_splits"],
        "pp": report["mean_polsby_popper"],
        "objective": report["objective"],
        "rms_km": report["rms_km"],
        "seconds": seconds,
    }


def congress(name: str, states: pd.DataFrame, **options: Any) -> pd.DataFrame:
    def rows() -> Iterator[Row]:
        for state, k in zip(states.state, states.k, strict=True):
            units, plain = load(state=state, data="census2020"), np.nan
            if name == "few":
                began = time.perf_counter()
                harness.cold_solve(units, k, epsilon=EPSILON)
                plain = time.perf_counter() - began
            yield trial(name, state, units, k, **options) | {"plain_seconds": plain}

    harness.cold_solve(load(state="RI", data="census2020"), **options)  # Loads the rules' kernels.
    table = harness.collect(f"rules-{name}", rows()).merge(states)
    return table.assign(cost=table.objective / table.release_objective)


def few(states: pd.DataFrame) -> None:
    rows = congress("few", states, splits="few", smooth=0.5)
    ahead = (rows.splits <= rows.enacted_splits) & (rows.pp > rows.enacted_pp)
    ahead &= rows.rms_km < rows.enacted_rms_km
    slower = rows.seconds / rows.plain_seconds
    _summary(
        "Few splits, smooth 0.5",
        rows,
        within_k_less_1=(rows.splits < rows.k).sum(),
        ahead_of_enacted=ahead.sum(),
        times_plain=rows.seconds.sum() / rows.plain_seconds.sum(),
        median_times_plain=slower.median(),
        most_times_plain=slower.max(),
    )
    columns = ["state", "splits", "enacted_splits", "pp", "enacted_pp", "rms_km", "enacted_rms_km"]
    harness.show("Not ahead of the enacted map", rows[~ahead][columns].round(3).astype(str))


def fewest(states: pd.DataFrame) -> None:
    rows = congress("fewest", states.dropna(subset="min_splits"), splits="fewest")
    _summary(
        "Fewest splits",
        rows,
        at_minimum=(rows.splits <= rows.min_splits).sum(),
        longest_to_k_17=rows[rows.k <= 17].seconds.max(),
        longest=rows.seconds.max(),
    )
    missed = rows[rows.splits != rows.min_splits]
    harness.show("Not at the published minimum", missed[["state", "k", "splits", "min_splits"]])


def smooth(states: pd.DataFrame) -> None:
    rows = congress("smooth", states.dropna(subset="dra_compact_pp"), smooth=1.0)
    above = rows.pp > rows.dra_compact_pp
    _summary("Smooth 1", rows, above_daves=above.sum(), daves_pp=rows.dra_compact_pp.mean())
    harness.show("Not above Dave's Redistricting", rows[~above][["state", "pp", "dra_compact_pp"]])


def others(states: pd.DataFrame) -> None:
    def rows() -> Iterator[Row]:
        for state in states.state:
            units = load(state=state, data="census2020")
            rng = np.random.default_rng(int(find_state(state).fips))
            k = int(rng.integers(2, min(len(units) // 60, _MOST_OTHER_DISTRICTS) + 1))
            settings = {
                "epsilon": float(rng.choice([0.002, 0.005, 0.01, 0.02, 0.05])),
                "alpha": float(rng.choice([1, 1.5, 2, 3])),
                "smooth": float(rng.choice([0, 0.5, 1])),
                "seed": int(rng.integers(1, 1000)),
            }
            yield trial("others", state, units, k, splits="few", **settings) | settings | {"k": k}

    table = harness.collect("rules-others", rows())
    over = table[(table.splits >= table.k) | ~table.valid]
    harness.show(f"Of {len(table)} random settings, those invalid or over k − 1 splits", over)
    harness.show("Other groups", pd.DataFrame(_other_groups()))


def _other_groups() -> Iterator[Row]:
    precincts = load(state="RI", level="precinct")
    denver = load(SHARED / "user-files" / "tl_2020_08031_tabblock20.zip")
    for place, units, k, group, epsilon in [
        ("Rhode Island's precincts", precincts, 2, "town", EPSILON),
        ("Rhode Island's precincts", precincts, 38, "town", 0.05),
        ("Denver's blocks", denver, 11, "tract", EPSILON),
    ]:
        result = harness.cold_solve(units, k, epsilon=epsilon, splits="few", keep_whole=group)
        splits = next(splits for splits in result.scores.splits if splits.name == group)
        yield {
            "units": place,
            "k": k,
            "whole": group,
            "valid": result.valid,
            "splits": splits.total,
        }


def _summary(title: str, rows: pd.DataFrame, **figures: float) -> None:
    figures = {
        "states": len(rows),
        "valid": rows.valid.sum(),
        "splits": rows.splits.sum(),
        "mean_pp": rows.pp.mean(),
        "mean_cost": rows.cost.mean(),
        "seconds": rows.seconds.sum(),
    } | figures
    shown = {"figure": list(figures), "value": [f"{value:.5g}" for value in figures.values()]}
    harness.show(title, pd.DataFrame(shown))


def main() -> None:
    parts = {part.__name__: part for part in (few, fewest, smooth, others)}
    if len(sys.argv) < 2 or sys.argv[1] not in parts:
        sys.exit(__doc__)
    part = parts[sys.argv.pop(1)]
    stand_ins.prepare()
    states = harness.reference("congress_2020")
    assert states is not None
    part(states[states.state.isin(harness.chosen(states.state))])


if __name__ == "__main__":
    main()

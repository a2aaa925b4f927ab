"""A valid plan for every state: `python -m benchmarks.validity [STATE …]`."""

import math

from benchmarks import harness
from benchmarks.harness import SHARED, Row
from districting import NoPlanError, Units, load, solve
from districting.data.census.states import find_state

SEEDS = (0, 1, 2)
SENATES = {"IA": 50, "OH": 33, "TX": 31, "CA": 40, "NY": 63}


def trial(state: str, units: Units, suite: str, k: int | None, epsilon: float, seed: int) -> Row:
    fips, year = find_state(state).fips, units.source["data"][-4:]
    boundaries = SHARED / f"census/geo/tiger/GENZ{year}/shp/cb_{year}_{fips}_tract_500k.zip"
    counts = SHARED / f"census/geo/docs/reference/cenpop2020/tract/CenPop2020_Mean_TR{fips}.txt"
    row = {
        "state": state,
        "suite": suite,
        "k": k or units.default_k,
        "epsilon": epsilon,
        "seed": seed,
    }
    try:
        result = solve(units, k, epsilon=epsilon, seed=seed)
    except NoPlanError:
        return row | {"valid": False, "objective": math.nan}
    population = counts if year == "2020" else harness.paper_file(state)
    valid = harness.confirmed(result, population, boundaries if units.adjacency else None)
    return row | {"valid": valid, "objective": result.objective}


def trials_of(state: str) -> list[Row]:
    units = load(state=state, data="census2020")
    rows = [trial(state, units, "2020", None, e, seed) for e in (0.01, 0.005) for seed in SEEDS]
    rows.append(trial(state, harness.as_points(units), "2020 points", None, 0.01, 0))
    rows.append(trial(state, load(state=state, data="acs2017"), "ACS 2017", None, 0.01, 0))
    if state in SENATES:
        rows.append(trial(state, units, "2020 senate", SENATES[state], 0.05, 0))
    return rows


def main() -> None:
    harness.prepare()
    rows = harness.collect(
        "validity", harness.side_by_side(trials_of, harness.chosen(harness.FIFTY))
    )
    counts = rows.groupby(["suite", "epsilon"]).valid.agg(trials="size", valid="sum")
    harness.show("Valid plans", counts.reset_index())

    first = rows[(rows.k > 1) & (rows.epsilon == 0.01) & (rows.seed == 0)]
    by_suite = first.pivot(index="state", columns="suite", values="objective")
    cost = (100 * (by_suite["2020"] / by_suite["2020 points"] - 1)).rename("percent")
    title = f"Contiguity costs under 1% in {(cost < 1).sum()} of {len(cost)} states; the dearest"
    harness.show(f"{title} (median {cost.median():.2f}%)", cost.nlargest(6).reset_index())


if __name__ == "__main__":
    main()

"""Our plans beside exact contiguous solves: `python -m benchmarks.exact [STATE …]`.

The plans are those of Validi, Buchanan and Lykhovyd, on 2010 tracts at α = 2 and ε = 0.5%.
"""

import sys
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from benchmarks import harness
from benchmarks.harness import Row
from districting import load
from districting.data.census.states import find_state


def trials(plans: pd.DataFrame, counts: pd.DataFrame) -> Iterator[Row]:
    for plan in plans[plans.state.isin(harness.chosen(plans.state))].itertuples():
        centroids = pd.read_csv(harness.paper_file(plan.state), dtype={"GEOID": str})
        table = centroids.drop(columns="population").merge(counts, on="GEOID")
        population = harness.RESULTS / "counts-2010.csv"
        table.to_csv(population, index=False)
        fips = find_state(plan.state).fips
        boundaries = harness.SHARED / f"census/geo/tiger/GENZ2017/shp/cb_2017_{fips}_tract_500k.zip"
        shaped = load(boundaries, population=population)
        # Their plans were rescored on the paper's centroids, so ours must be too.
        units = replace(
            shaped, lonlat=table.set_index("GEOID").loc[shaped.ids, ["x", "y"]].to_numpy()
        )
        result = harness.cold_solve(units, plan.k, epsilon=plan.epsilon)
        points = harness.cold_solve(harness.as_points(units), plan.k, epsilon=plan.epsilon)
        yield {
            "state": plan.state,
            "k": plan.k,
            "valid": harness.confirmed(result, population, boundaries),
            "above theirs %": 100 * (result.objective / plan.plan - 1),
            "as points %": 100 * (points.objective / plan.plan - 1),
            "bound below": result.lower_bound <= plan.plan,
            "seconds": result.seconds,
            "their seconds": round(plan.seconds),
            "theirs proven": plan.proven_optimal,
        }


def main() -> None:
    plans, counts = (
        harness.reference("validi_results"),
        harness.reference("census2010_tract_population"),
    )
    if plans is None or counts is None:
        sys.exit(f"The published plans belong in {harness.SHARED}/reference, and are not there.")
    harness.prepare()
    harness.show("Beside exact solves", harness.collect("exact", trials(plans, counts)))


if __name__ == "__main__":
    main()

"""The gap after 60 s and 300 s of proving: `python -m benchmarks.proof [STATE …]`.

Each instance is proved three times, and only the first may take longer than a minute. A proof is
stopped once it has met its targets, 1% within a minute or else 1.5% within five, so the gaps shown
are not the least that the time allows.
"""

import threading
from collections.abc import Iterator

from benchmarks import harness
from benchmarks.harness import Row
from districting import Progress, Result, prove

RUNS, SHORT, LONG = 3, 60, 300
SHORT_TARGET, LONG_TARGET = 0.01, 0.015


def prove_to_targets(result: Result, seconds: float) -> Result:
    stop = threading.Event()

    def watch(report: Progress) -> None:
        assert report.objective and report.lower_bound and report.fraction is not None
        target = SHORT_TARGET if report.fraction * seconds < SHORT else LONG_TARGET
        if report.objective <= (1 + target) * report.lower_bound:
            stop.set()

    assert result.lower_bound
    met = result.objective <= (1 + SHORT_TARGET) * result.lower_bound
    return prove(result, 0 if met else seconds, progress=watch, stop=stop)


def trials(run: int) -> Iterator[Row]:
    for state, k in harness.chosen_instances():
        first = harness.cold_solve(harness.paper_tracts(state), k)
        proved = prove_to_targets(first, SHORT if run else LONG)
        assert proved.stages.proof and first.lower_bound and proved.lower_bound
        history = proved.stages.proof.history
        _, bound, objective = history[history[:, 0] <= SHORT][-1]
        yield {
            "run": run,
            "state": state,
            "k": k,
            "valid": proved.valid,
            "root gap %": 100 * (first.objective / first.lower_bound - 1),
            "gap by 60 s %": 100 * (objective / bound - 1),
            "final gap %": 100 * (proved.objective / proved.lower_bound - 1),
            "seconds": proved.timings["prove"],
            "nodes": proved.stages.proof.nodes,
            "objective": proved.objective,
            "bound": proved.lower_bound,
        }


def main() -> None:
    harness.prepare()
    rows = harness.collect("proof", (row for run in range(RUNS) for row in trials(run)))
    first = rows[(rows.run == 0) & (rows["root gap %"] > 100 * SHORT_TARGET)]
    harness.show("The first run's branching", first.drop(columns=["run", "objective", "bound"]))
    quick = rows["gap by 60 s %"] <= 100 * SHORT_TARGET
    harness.show(f"Above 1% after {SHORT} s", rows[~quick].drop(columns=["objective", "bound"]))
    print(f"\n1% in {SHORT} s, by run: {quick.groupby(rows.run).sum().tolist()}")
    if (published := harness.reference("paper_results")) is not None:
        both = rows.merge(published.query("alpha == 2 and epsilon == 0.01"), on=["state", "k"])
        best = both[["objective", "best_plan"]].min(axis=1)
        print(f"Bounds above a known plan: {(both.bound > best).sum()}")


if __name__ == "__main__":
    main()

"""The gap after 60 s and 300 s of proving: `python -m benchmarks.proof [STATE …]`.

A run is stopped once it has met its targets, 1% within a minute or else 1.5% within five, so the
gaps shown are not the least that the time allows.
"""

import threading
from collections.abc import Iterator

from benchmarks import harness
from benchmarks.harness import Row
from districting import Progress, Result, prove

SHORT, LONG = 60, 300
SHORT_TARGET, LONG_TARGET = 0.01, 0.015


def prove_to_targets(result: Result) -> Result:
    stop = threading.Event()

    def watch(report: Progress) -> None:
        assert report.objective and report.lower_bound and report.fraction is not None
        target = SHORT_TARGET if report.fraction * LONG < SHORT else LONG_TARGET
        if report.objective <= (1 + target) * report.lower_bound:
            stop.set()

    assert result.lower_bound
    met = result.objective <= (1 + SHORT_TARGET) * result.lower_bound
    return prove(result, 0 if met else LONG, progress=watch, stop=stop)


def trials() -> Iterator[Row]:
    for state, k in harness.chosen_instances():
        first = harness.cold_solve(harness.paper_tracts(state), k)
        proved = prove_to_targets(first)
        assert proved.stages.proof and first.lower_bound and proved.lower_bound
        history = proved.stages.proof.history
        _, bound, objective = history[history[:, 0] <= SHORT][-1]
        yield {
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
    rows = harness.collect("proof", trials())
    branched = rows[rows["root gap %"] > 100 * SHORT_TARGET]
    harness.show("Proofs that needed branching", branched.drop(columns=["objective", "bound"]))
    quick, small = rows["gap by 60 s %"] <= 100 * SHORT_TARGET, rows.k <= 12
    print(f"\n1% in {SHORT} s: {quick.sum()} of {len(rows)}")
    print(f"1% in {SHORT} s, k ≤ 12: {quick[small].sum()} of {small.sum()}")
    print(f"1.5% in {LONG} s: {(rows['final gap %'] <= 100 * LONG_TARGET).sum()} of {len(rows)}")
    if (published := harness.reference("paper_results")) is not None:
        both = rows.merge(published.query("alpha == 2 and epsilon == 0.01"), on=["state", "k"])
        best = both[["objective", "best_plan"]].min(axis=1)
        print(f"Bounds above a known plan: {(both.bound > best).sum()}")


if __name__ == "__main__":
    main()

"""A plan for each of the 99 state chambers: `python -m benchmarks.chambers [STATE …]`.

Tracts are tried first, and stand-in blocks where they fail. Delete results/chambers.csv to start
afresh.
"""

import contextlib
import functools
from collections.abc import Callable

from benchmarks import harness, stand_ins
from benchmarks.harness import Row
from districting import InputError, NoPlanError, Parameters, Units, load
from districting.pipeline.solving import draw

EPSILON = 0.05


def trial(state: str, units_at: Callable[[str], Units], parameters: Parameters) -> Row:
    for level in ("tract", "block"):
        files = (
            stand_ins.tract_files(state) if level == "tract" else [stand_ins.block_file(state)] * 2
        )
        units = units_at(level)
        with contextlib.suppress(InputError, NoPlanError):
            result = draw(units, parameters)  # Unlike `solve`, it looks for no cure if it fails.
            report = stand_ins.outside_check(units.ids, result.plan.labels, *files, EPSILON)
            valid = result.valid and report["valid"] and report["districts"] == parameters.k
            return {"level": level, "valid": valid, "splits": report["county_splits"]}
    return {"level": "none", "valid": False, "splits": None}


def trials_of(state: str) -> list[Row]:
    chambers = harness.reference("legislature_splits")
    assert chambers is not None
    units_at = functools.cache(lambda level: load(state=state, data="census2020", level=level))
    return [
        {"place": state, "chamber": chamber.chamber, "k": chamber.k, "rule": splits}
        | trial(state, units_at, Parameters(chamber.k, epsilon=EPSILON, splits=splits))
        | {"enacted": chamber.enacted_splits}
        for chamber in chambers[chambers.state == state].itertuples()
        for splits in ("any", "few")
    ]


def main() -> None:
    stand_ins.prepare()
    rows = stand_ins.resumed("chambers", trials_of, harness.chosen(harness.FIFTY))
    counts = rows.groupby(["rule", "level"]).valid.agg(chambers="size", valid="sum")
    harness.show("Valid plans at ε = 5%", counts.reset_index())
    few = rows[rows.rule == "few"]
    within, tree = few.splits <= few.enacted, few.splits < few.k
    harness.show(
        f"With few splits, {within.sum()} of {len(few)} have no more than the enacted map and "
        f"{tree.sum()} at most k − 1; the others",
        few[~within | ~tree].drop(columns="rule"),
    )


if __name__ == "__main__":
    main()

"""Two plans' scores side by side."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from districting.export.result import Result
from districting.model.phrases import percent


@dataclass(frozen=True, eq=False)
class Baseline:
    """A plan to compare with.

    Attributes:
        title: As it reads in a sentence, such as "the starting plan".
        by_name: Whether districts continue those of the same name, and not those most like them.
    """

    title: str
    result: Result
    by_name: bool = False


# What the measures of `score_table` mean, where their names do not say.
TERMS = (
    "Roundness is the Polsby-Popper score. It and the Reock score are 1 for a circle. Cut edges "
    "are neighbouring units in different districts. The cost is the sum of each person's km to "
    "their centre, to the power α."
)


def kilometres(km: float) -> str:
    return f"{km:,.{1 if km >= 1 else 2}f} km"


def score_table(first: Result, second: Result) -> pd.DataFrame:
    """A row for each measure: the figures A and B, and which is Better where that is fair.

    It is not where the plans differ in k, or one is incomplete or was rounded to the units.
    """
    both = first, second
    fair = len(first.plan.names) == len(second.plan.names) and all(
        result.validity.complete and not result.approximate for result in both
    )
    same_cost = first.parameters.alpha == second.parameters.alpha
    whole, score = "{:,.0f}".format, "{:.3f}".format
    # Each has a name, a way to read and to write it, and the sign of an improvement.
    measures: list[tuple[str, Callable[[Result], Any], Callable[[Any], str], int]] = [
        ("Districts", lambda r: len(r.plan.names), whole, 0),
        ("Largest deviation", lambda r: _if_judged(r, r.scores.max_deviation), percent, -1),
        ("Range, in people", lambda r: _if_judged(r, r.scores.range_people), whole, -1),
        ("Counties split", lambda r: r.scores.counties_split, whole, -1),
        ("County splits in all", lambda r: r.scores.county_splits, whole, -1),
        ("Mean distance to centre", lambda r: r.scores.mean_distance_km, kilometres, -1),
        ("Roundness, mean", lambda r: r.scores.mean_polsby_popper, score, 1),
        ("Roundness, worst", lambda r: r.scores.least_polsby_popper, score, 1),
        ("Reock score, mean", lambda r: r.scores.mean_reock, score, 1),
        ("Cut edges", lambda r: r.scores.cut_edges, whole, -1),
        ("Cost (the objective)", lambda r: r.objective if same_cost else None, whole, -1),
    ]
    rows = {}
    for name, read, write, sign in measures:
        a, b = map(read, both)
        if a is None and b is None:
            continue
        texts = ["–" if value is None else write(value) for value in (a, b)]
        ranked = fair and sign and None not in (a, b) and texts[0] != texts[1]
        rows[name] = [*texts, ("A" if sign * (a - b) > 0 else "B") if ranked else ""]
    return pd.DataFrame.from_dict(rows, orient="index", columns=["A", "B", "Better"])


def _if_judged(result: Result, deviation: float) -> float | None:
    """A rounded plan's deviation is that of the rounding."""
    return None if result.validity.balanced is None else deviation

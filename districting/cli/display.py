"""A result as plain text."""

from collections.abc import Sequence

import pandas as pd

from districting.cli.terminal import say
from districting.export.contents import district_table
from districting.export.result import Result
from districting.export.tables import FORMATS
from districting.model.phrases import counted, people, percent

MAX_PROBLEMS = 20


def show_result(result: Result, totals: Sequence[str]) -> None:
    units, problems = result.units, result.validity.problems
    size = f"{counted(len(units), 'unit')}, {people(units.total_population)}"
    say(f"{units.name}: {size}, {counted(len(result.plan.names), 'district')}\n", style="bold")
    say(_table(district_table(result, totals)) + "\n")
    for label, figure in _figures(result).items():
        say(f"{label:<20}{figure}")
    say(f"\n{result.verdict}", style="green" if result.valid else "red")
    for problem in problems[:MAX_PROBLEMS]:
        say(f"  {problem}")
    if len(problems) > MAX_PROBLEMS:
        say(f"  And {len(problems) - MAX_PROBLEMS} more, which summary.json lists.")
    say(result.gap_in_words)
    if result.rules_cost_in_words:
        say(result.rules_cost_in_words)
    if result.stages.notes:
        say("\n" + "\n".join(result.stages.notes))


def _table(table: pd.DataFrame) -> str:
    return table.to_string(
        index=False, formatters=FORMATS, float_format="{:,.2f}".format, na_rep="missing"
    )


def _figures(result: Result) -> dict[str, str]:
    scores, bound = result.scores, result.lower_bound
    unit = f"person·km^{result.parameters.alpha:g}"
    figures = {
        "Objective": f"{result.objective:.6g} {unit}",
        "Lower bound": "none" if bound is None else f"{bound:.6g} {unit}",
        "Deviation": f"largest {percent(scores.max_deviation)}, "
        f"range {percent(scores.deviation_range)}",
        "Mean distance": f"{scores.mean_distance_km:,.1f} km",
    }
    for label, value, form in (
        ("Mean Polsby-Popper", scores.mean_polsby_popper, ".3f"),
        ("Mean Reock", scores.mean_reock, ".3f"),
        ("Cut edges", scores.cut_edges, ","),
        ("Counties split", scores.counties_split, ","),
    ):
        if value is not None:
            figures[label] = format(value, form)
    return figures | {"Time": f"{result.seconds:.1f} s"}

"""A result as plain text."""

from collections.abc import Sequence

import pandas as pd

from districting.cli.terminal import say
from districting.export.contents import district_table
from districting.export.result import Result
from districting.export.tables import FORMATS
from districting.model.phrases import counted, people, percent
from districting.model.splits import SplitGroup
from districting.scores.comparison import Comparison

MAX_LISTED = 20


def show_result(result: Result, totals: Sequence[str]) -> None:
    units = result.units
    size = f"{counted(len(units), 'unit')}, {people(units.total_population)}"
    say(f"{units.name}: {size}, {counted(len(result.plan.names), 'district')}\n", style="bold")
    table = district_table(result, totals)
    if result.changes:
        shares = result.changes.kept.set_index("DISTRICT")["SHARE"].map(percent)
        table = table.assign(**{"OLD KEPT": [shares[name] for name in result.plan.names]})
    say(_table(table) + "\n")
    for label, figure in _figures(result).items():
        say(f"{label:<20}{figure}")
    for splits in result.scores.splits:
        say(f"\n{splits.in_words}")
        _list([_pieces(group) for group in splits.groups])
    if result.changes:
        say(f"\n{_moves(result.changes, units.total_population)}")
        _list([f"{m.FROM} to {m.TO}: {m.PEOPLE:,.0f}" for m in result.changes.flows.itertuples()])
    judged = result.validity.balanced is not None
    say(f"\n{result.verdict}", style="green" if result.valid else "red" if judged else "yellow")
    _list(result.validity.problems)
    for sentence in (result.gap_in_words, result.rules_cost_in_words, *result.advice):
        if sentence:
            say(sentence)
    if notes := (*result.stages.notes, *result.validity.caveats):
        say("\n" + "\n".join(notes))


def _list(lines: Sequence[str]) -> None:
    for line in lines[:MAX_LISTED]:
        say(f"  {line}")
    if len(lines) > MAX_LISTED:
        say(f"  And {len(lines) - MAX_LISTED} more, which summary.json lists.")


def _pieces(group: SplitGroup) -> str:
    shares = (f"{count:,.0f} in district {name}" for name, count in group.people.items())
    return f"{group.name}: {', '.join(shares)}"


def _moves(changes: Comparison, total: float) -> str:
    moved = changes.people_moved
    return f"People moved from the starting plan: {moved:,.0f} ({percent(moved / total)})."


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
        f"range {percent(scores.deviation_range)} ({people(scores.range_people)})",
        "Mean distance": f"{scores.mean_distance_km:,.1f} km",
    }
    for label, value, form in (
        ("Mean Polsby-Popper", scores.mean_polsby_popper, ".3f"),
        ("Mean Reock", scores.mean_reock, ".3f"),
        ("Cut edges", scores.cut_edges, ","),
        ("Counties split", scores.counties_split, ","),
        ("County splits", scores.county_splits, ","),
    ):
        if value is not None:
            figures[label] = format(value, form)
    return figures | {"Time": f"{result.seconds:.1f} s"}

"""The paper's Tables 1 to 3, from our trials. Every cell is a percentage unless it says not."""

from dataclasses import dataclass

import pandas as pd

from districting.study.frame import METHOD_NAMES, by_method, by_value, decided, timed
from districting.study.paper import SIZES

GAP_PERCENTS = (0.1, 1, 5, 20, 50)
GAPS = {"lp_gap": "the pruned LP", "gap": "the true bound"}
_GAP_TABLES = {"spectral": "Table 2", "kmeans": "Table 3", "refined": "Table 4"}
COUNT = "trials"
_RULES = ("splits", "keep_whole", "smooth", "max_range")
_EFFECTS = {
    "county_splits": ("county splits", "{:.1f}"),
    "mean_polsby_popper": ("Polsby-Popper", "{:.3f}"),
    "mean_distance_km": ("km to centre", "{:.1f}"),
    "range_people": ("range in people", "{:,.0f}"),
}


@dataclass(frozen=True, eq=False)
class Table:
    """`cells` is text, and its first column labels the rows."""

    title: str
    cells: pd.DataFrame

    def markdown(self) -> str:
        lines = [list(self.cells.columns), *self.cells.to_numpy().tolist()]
        lines.insert(1, ["---", *["--:"] * (len(self.cells.columns) - 1)])
        return f"**{self.title}**\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines)


def all_tables(frame: pd.DataFrame) -> list[Table]:
    methods = by_method(frame)
    tables = [overview(frame), by_rules(frame)]
    for method, trials in methods.items():
        title = f"Table 1, {METHOD_NAMES[method]}: percent feasible, by ε and β"
        tables.append(as_table(title, "ε", feasibility(trials)))
    for method, trials in methods.items():
        for gap, bound in GAPS.items():
            if trials[gap].notna().any():
                title = f"{_GAP_TABLES[method]}, {METHOD_NAMES[method]}: percent of trials below "
                tables.append(as_table(f"{title}each gap to {bound}", "gap", gaps(trials, gap)))
    return [table for table in tables if len(table.cells)]


def overview(frame: pd.DataFrame) -> Table:
    """What became of each method's trials. The gaps and times are medians."""
    lines = []
    for method, trials in by_method(frame).items():
        counts = {
            "trials": len(trials),
            "with a plan": (trials["status"] == "ok").sum(),
            "valid": trials["valid"].eq(True).sum(),
            "infeasible": (trials["status"] == "infeasible").sum(),
            "failed": (trials["status"] == "failed").sum(),
        }
        lines.append(
            {"method": METHOD_NAMES[method]}
            | {name: f"{count:,}" for name, count in counts.items()}
            | {
                f"gap to {name}": cell(_median(trials[gap]), "{:z.2%}")
                for gap, name in GAPS.items()
            }
            | {"seconds": cell(_median(timed(trials)["seconds"]), "{:.2f}")}
        )
    return Table("Trials by method, with median gaps and times", pd.DataFrame(lines))


def by_rules(frame: pd.DataFrame) -> Table:
    """What each set of rules gains and costs. Empty unless the refined trials differ in them."""
    drawn = frame[(frame["status"] == "ok") & (frame["method"] == "refined")]
    groups = drawn.groupby(list(_RULES), dropna=False)
    lines = [
        {
            "splits": splits,
            "keep whole": keep_whole.replace("|", ", "),
            "smooth": f"{smooth:g}",
            "max range": cell(max_range, "{:,.0f}"),
            COUNT: f"{len(trials):,}",
        }
        | {label: cell(trials[name].mean(), form) for name, (label, form) in _EFFECTS.items()}
        for (splits, keep_whole, smooth, max_range), trials in groups
    ]
    return Table(
        "Refined plans by rules, with means", pd.DataFrame(lines if len(lines) > 1 else [])
    )


def feasibility(trials: pd.DataFrame) -> pd.DataFrame:
    """Rows of ε and columns of β."""
    known = decided(trials)
    shares = {
        label.removeprefix("ε="): {b: t["feasible"].mean() for b, t in by_value(at, "beta").items()}
        for label, at in by_value(known, "epsilon").items()
    }
    return pd.DataFrame(shares, index=list(by_value(known, "beta"))).T


def gaps(trials: pd.DataFrame, gap: str) -> pd.DataFrame:
    """Of the trials that have this gap, the share below each limit. The last row counts them."""
    known = trials[trials[gap].notna()]
    groups = {"total": known}
    for name in ("beta", "phi", "epsilon", "alpha"):
        groups |= by_value(known, name)
    groups |= {size: part for size in SIZES if len(part := known[known["size"] == size])}
    columns = {
        label: [100 * (100 * part[gap] < limit).mean() for limit in GAP_PERCENTS] + [len(part)]
        for label, part in groups.items()
    }
    return pd.DataFrame(columns, index=[*(f"{limit:g}%" for limit in GAP_PERCENTS), COUNT])


def as_table(title: str, corner: str, numbers: pd.DataFrame) -> Table:
    lines = [
        [str(label), *(cell(value, "{:,.0f}" if label == COUNT else "{:.1f}") for value in line)]
        for label, line in numbers.iterrows()
    ]
    return Table(title, pd.DataFrame(lines, columns=[corner, *numbers.columns]))


def cell(value: float, form: str) -> str:
    return "–" if pd.isna(value) else form.format(value)


def _median(values: pd.Series) -> float:
    return values.dropna().median()

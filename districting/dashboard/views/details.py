"""Below the map: the table of districts, and the charts."""

import pandas as pd
import streamlit as st

from districting.dashboard import browser, charts
from districting.dashboard.maps.palette import css
from districting.export.geofiles import distinct_names
from districting.model.arrays import Ints
from districting.model.result import Result
from districting.model.tables import district_table

CHART_HEIGHT = 240
_column = st.column_config
COLUMNS = {
    "DISTRICT": _column.Column("District", pinned=True),
    "POPULATION": _column.NumberColumn("People", format="%,d"),
    "DEVIATION": _column.NumberColumn(
        "Deviation", format="%+.2f%%", help="From the ideal: the total population divided by k."
    ),
    "UNITS": _column.NumberColumn("Units", format="%,d"),
    "MEAN_KM": _column.NumberColumn(
        "Mean distance", format="%.1f km", help="From a person to the district's centre."
    ),
    "POLSBY": _column.NumberColumn(
        "Polsby-Popper",
        format="%.2f",
        help="Area against that of a circle with the same perimeter.",
    ),
    "REOCK": _column.NumberColumn(
        "Reock", format="%.2f", help="Area against that of the smallest circle around it."
    ),
    "CUT_EDGES": _column.NumberColumn(
        "Cut edges", help="Pairs of neighbouring units that its border separates."
    ),
    "COUNTIES": _column.NumberColumn("Counties"),
    "CENTRE": _column.TextColumn("Centre"),
}


def show(result: Result, colours: Ints) -> None:
    """Only the open tab is built, since a stage change should cost no more than the map."""
    table, balance, search = st.tabs(
        ["District table", "Deviations", "Convergence and time"], key="details", on_change="rerun"
    )
    if table.open:
        with table:
            _table(result)
    if balance.open:
        theme = browser.window().theme
        chart = charts.deviations(result, [css(theme.fill(colour)) for colour in colours])
        balance.caption("Each district against the ideal population. The dashed lines are ±ε.")
        balance.altair_chart(chart, height=CHART_HEIGHT, alt="Each district's deviation")
    if search.open:
        with search:
            _search(result)


def _table(result: Result) -> None:
    table = district_table(result.plan, result.scores)
    table = table[[name for name in COLUMNS if name in table]].assign(
        DEVIATION=100 * table.DEVIATION
    )
    place = st.container()
    extras = list(result.units.extras.columns)
    if extras:
        chosen = st.multiselect(
            "Add totals by district",
            extras,
            key="totals",
            placeholder="Choose columns",
            help="Other columns of your table, such as votes. They never steer the drawing, and "
            "go into the exports too.",
        )
        totals = result.totals(chosen).reset_index(drop=True)
        names = distinct_names(map(str, totals), taken=list(COLUMNS))
        table = pd.concat([table.reset_index(drop=True), totals.set_axis(names, axis=1)], axis=1)
    place.dataframe(table, hide_index=True, column_config=COLUMNS, alt="Scores by district")


def _search(result: Result) -> None:
    stages = result.stages
    panels = [("Seconds by stage", charts.timings(result))]
    if stages.proof is not None and len(stages.proof.history):
        panels.insert(0, ("Tightening: the plan and its bound", charts.proof(stages.proof)))
    if stages.relaxation is not None and len(stages.relaxation.history):
        chart = charts.relaxation(stages.relaxation, result.objective)
        panels.insert(0, ("The relaxation's value, as a share of the plan's cost", chart))
    for column, (title, chart) in zip(st.columns(len(panels), gap="large"), panels, strict=True):
        column.caption(title)
        column.altair_chart(chart, height=CHART_HEIGHT, alt=title)
    alpha = result.parameters.alpha
    st.caption(
        f"The plan costs {result.objective:,.0f} person·km^{alpha:g}, and no balanced plan of "
        f"whole units can cost less than {result.lower_bound:,.0f}. The relaxation has only the "
        "choices that β and φ leave, so its own value may lie above both."
    )

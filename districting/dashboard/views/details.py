"""Below the map: the tables of districts, splits and totals, and the charts."""

from collections.abc import Mapping

import pandas as pd
import streamlit as st

from districting.dashboard import browser, charts, session
from districting.dashboard.maps.drawing import drawing_of
from districting.dashboard.text import message, plain
from districting.dashboard.views.totals import show_totals
from districting.export.palette import css
from districting.export.result import Result
from districting.export.tables import district_table

CHART_HEIGHT = 240
_column = st.column_config
COLUMNS = {
    "DISTRICT": _column.Column("District"),
    "SEATS": _column.NumberColumn("Seats"),
    "POPULATION": _column.NumberColumn("People", format="%,d"),
    "DEVIATION": _column.NumberColumn(
        "Deviation", format="%+.2f%%", help="From the ideal: its seats' share of the people."
    ),
    "UNITS": _column.NumberColumn("Units", format="%,d"),
    "MEAN_KM": _column.NumberColumn(
        "Mean distance", format="%.1f km", help="From a person to the district's centre."
    ),
    "POLSBY": _column.NumberColumn(
        "Roundness (Polsby-Popper)",
        format="%.3f",
        help="Area against that of a circle with the same perimeter.",
    ),
    "REOCK": _column.NumberColumn(
        "Reock", format="%.3f", help="Area against that of the smallest circle around it."
    ),
    "CUT_EDGES": _column.NumberColumn(
        "Cut edges", help="Pairs of neighbouring units that its border separates."
    ),
    "COUNTIES": _column.NumberColumn("Counties"),
    "CENTRE": _column.TextColumn("Centre"),
}


def show(result: Result) -> None:
    """Only the open tab is built, since a stage change should cost no more than the map."""
    tab = session.tab()
    panels = {
        "District table": _table,
        "Splits": _splits,
        "Race and votes": show_totals,
        "Deviations": _deviations,
        "Convergence and time": _search,
    }

    def remember() -> None:
        # Streamlit forgets a widget that is off the page, as these are during a run.
        tab.details = st.session_state["details"]

    if "details" not in st.session_state:
        # Only then, since another default makes new tabs, which lose the keyboard's focus.
        st.session_state["first-details"] = tab.details
    first = st.session_state.get("first-details")
    places = st.tabs(list(panels), default=first, key="details", on_change=remember)
    for place, panel in zip(places, panels.values(), strict=True):
        if place.open:
            with place:
                panel(result)


def _table(result: Result) -> None:
    table = district_table(result.plan, result.scores)
    table = table[[name for name in COLUMNS if name in table]]
    table = table.assign(DEVIATION=100 * table.DEVIATION)
    # Only where the table scrolls, since Streamlit draws a pinned column faintly.
    columns = COLUMNS | {"DISTRICT": _column.Column("District", pinned=browser.window().is_narrow)}
    st.dataframe(table, hide_index=True, column_config=columns, alt="Scores by district")


def _splits(result: Result) -> None:
    if not result.scores.splits:
        st.caption("These units have no counties. Choose a column under Keep whole, at the side.")
    for report in result.scores.splits:
        st.markdown(plain(report.in_words))
        if report.groups:
            rows = [
                (report.title(group), len(group.people), _pieces(group.people))
                for group in report.groups
            ]
            columns = [report.singular.capitalize(), "Districts", "People in each district"]
            table = pd.DataFrame(rows, columns=columns)
            st.dataframe(table, hide_index=True, alt=f"The {report.plural} that are split")
    for note in (note for grouping in result.groupings for note in grouping.notes):
        st.caption(message(note))


def _pieces(people: Mapping[str, float]) -> str:
    return " · ".join(f"{count:,.0f} in district {name}" for name, count in people.items())


def _deviations(result: Result) -> None:
    theme, colours = browser.window().theme, drawing_of(result).colouring.districts
    limits = " The dashed lines are the tolerance." if result.parameters.max_range is None else ""
    st.caption(f"Each district against the ideal population.{limits}")
    chart = charts.deviations(result, [css(theme.fill(colour)) for colour in colours])
    st.altair_chart(chart, height=CHART_HEIGHT, alt="Each district's deviation")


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
    cost = (
        f"Drawn in {result.seconds:,.1f} s. The plan's cost, the sum of each person's km to their "
        f"centre to the power {result.parameters.alpha:g}, is {result.objective:,.0f}."
    )
    if result.lower_bound is not None:
        cost += (
            f" No balanced plan of whole units can cost less than {result.lower_bound:,.0f}. The "
            "relaxation has only the choices that β and φ leave, so its value may lie above both."
        )
    st.caption(cost)

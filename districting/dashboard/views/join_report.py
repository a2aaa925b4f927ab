"""What was matched, dropped or repaired while the units were loaded."""

from collections.abc import Callable

import pandas as pd
import streamlit as st

from districting.dashboard.text import message, plain
from districting.dashboard.views.widgets import show_table
from districting.model.join_report import JoinPreview
from districting.model.phrases import counted, people
from districting.model.units import Units

PREVIEW_ROWS = 200


def show_join_report(units: Units, name: str) -> None:
    with st.container(horizontal=True, gap="medium", key=f"counts-{name}"):
        st.metric("Units", f"{len(units):,}", width="content")
        st.metric("People", f"{units.total_population:,.0f}", width="content")
        st.metric("Units with nobody", f"{(units.population == 0).sum():,}", width="content")
        if units.adjacency is not None:
            st.metric("Island links", f"{len(units.adjacency.links):,}", width="content")
    if units.report.preview is not None:
        _preview(units.report.preview, name)
    for number, note in enumerate(units.report.notes):
        if note.level == "warning":
            st.warning(message(note.message), icon=":material/warning:")
        else:
            st.markdown(f":green[:material/check_circle:] {message(note.message)}")
        if note.ids:
            about = f"List the {counted(len(note.ids), 'ID')}"
            about += f", with {people(note.people)}" if note.people else ""
            _table(about, f"{name}-ids-{number}", lambda ids=note.ids: pd.DataFrame({"ID": ids}))
    _table(
        "List the first units, with all their columns", f"{name}-rows", lambda: _first_rows(units)
    )


def _preview(preview: JoinPreview, name: str) -> None:
    """The columns that were chosen, and a few rows to see that they are the right ones."""
    sheet = f" on the sheet {_bold(preview.sheet)}" if preview.sheet else ""
    ids = f"IDs are from {_bold(preview.id_column)}"
    rows = pd.DataFrame(
        [(row.id, row.label, row.table_id, f"{row.population:,.0f}") for row in preview.rows],
        columns=["Unit", "Name", "ID in the table", "People"],
    )
    if preview.population_id_column:
        ids = f"{_bold(preview.id_column)} is joined to {_bold(preview.population_id_column)}"
    else:
        rows = rows.drop(columns="ID in the table")
    with st.container(key=f"preview-{name}", gap="xsmall"):
        st.markdown(
            f"{ids}, and people are from {_bold(preview.population_column)}{sheet}: "
            f"{people(preview.total)} in {counted(preview.matched, 'unit')}."
        )
        show_table(
            rows.loc[:, rows.ne("").any()].set_index("Unit").rename_axis(index=None, columns="Unit")
        )


def _bold(text: str) -> str:
    return f"**{plain(text.strip() or '(no name)')}**"


def _table(label: str, key: str, make: Callable[..., pd.DataFrame]) -> None:
    expander = st.expander(label, key=key, on_change="rerun", type="compact")
    if expander.open:
        expander.dataframe(make(), hide_index=True, alt=label)


def _first_rows(units: Units) -> pd.DataFrame:
    return pd.DataFrame(units.to_geodataframe().head(PREVIEW_ROWS).drop(columns="geometry"))

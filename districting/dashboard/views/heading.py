"""The line at the top of a page that says which place this is."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from districting.dashboard import session
from districting.dashboard.text import message, plain
from districting.dashboard.views.criteria import show_chips
from districting.model.phrases import counted, people
from districting.model.units import Units


def show_heading(units: Units | None, *, criteria: bool = True) -> DeltaGenerator:
    """With the `criteria`, on a page that follows them. Returns the place for its buttons."""
    source = session.request().source
    with st.container(horizontal=True, vertical_alignment="center", key="title"):
        with st.container(gap=None, width="stretch"):
            st.title(plain(source.title), anchor=False)
            facts = [source.description]
            if units is not None:
                facts = [
                    counted(len(units), *source.unit_names),
                    people(units.total_population),
                    *facts,
                ]
            st.caption(plain(" · ".join(filter(None, facts))))
        tools = st.container(
            horizontal=True, vertical_alignment="center", width="content", gap="xsmall"
        )
    if criteria:
        show_chips()
    for problem in session.tab().link_problems:
        st.warning(message(problem), icon=":material/link_off:")
    return tools

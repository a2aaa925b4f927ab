"""Choosing a state, a sample or one's own files."""

import streamlit as st

from districting.dashboard import presets, session
from districting.dashboard.request import Source
from districting.dashboard.views.widgets import controlled
from districting.data.census.states import STATES
from districting.data.samples import SAMPLES

UPLOAD = "upload"
STATE_NAMES = {state.abbreviation: state.name for state in sorted(STATES, key=lambda s: s.name)}


def show_place_picker() -> None:
    source = session.request().source
    labels = {UPLOAD: "Your files"} if source.upload or session.visitor().upload else {}
    labels |= STATE_NAMES | {name: f"Sample: {sample.title}" for name, sample in SAMPLES.items()}
    controlled(
        st.selectbox,
        "State or sample",
        "place",
        source.state or source.sample or UPLOAD,
        _move,
        options=list(labels),
        format_func=labels.get,
        help="A state's tracts and population are downloaded from the Census Bureau once, and "
        "then kept. The samples need no network.",
    )


def show_welcome() -> None:
    """Over a sample: what this is, and what to do first."""
    with st.container(key="welcome", horizontal=True, vertical_alignment="center"):
        st.markdown(
            "**Districting** draws compact political districts of equal population. "
            "This is a sample; pick a state to draw its own.",
            width="stretch",
        )
        controlled(
            st.selectbox,
            "Choose a state",
            "first-state",
            None,
            _move,
            options=list(STATE_NAMES),
            format_func=STATE_NAMES.get,
            placeholder="Choose a state",
            label_visibility="collapsed",
            width=230,
        )


def _move(name: str | None) -> None:
    request = session.request()
    if name in STATE_NAMES:
        session.ask_for(presets.with_state(request, name))
    elif name in SAMPLES:
        session.ask_for(presets.with_place(request, Source(sample=name)))
    elif name == UPLOAD:
        upload = request.source.upload or session.visitor().upload
        session.ask_for(presets.with_place(request, Source(upload=upload)))

"""The Experiments page: run a small sweep of the current place, or open a saved one."""

from functools import lru_cache
from pathlib import Path

import streamlit as st

from districting.dashboard import session
from districting.dashboard.experiments import form, running
from districting.dashboard.experiments.findings import show_findings
from districting.dashboard.request import Source
from districting.dashboard.text import message
from districting.dashboard.views import progress
from districting.dashboard.views.heading import show_heading
from districting.dashboard.views.uploads import uploader
from districting.model.errors import InputError
from districting.study.rows import Row
from districting.study.store import FILE_NAME, read_trials

RUN, OPEN = "Run a sweep", "Open a saved sweep"


def show() -> None:
    top, loading = st.container(), st.container()
    with loading:
        units = progress.current_units()
    with top, show_heading(units, criteria=False):
        mode = st.segmented_control(
            "Sweep",
            (RUN, OPEN),
            default=RUN,
            required=True,
            key="sweep-mode",
            label_visibility="collapsed",
            persist_state="session",
        )
    loaded: dict[str, Source] = {}
    if experiment := running.current():
        loaded[experiment.fingerprint] = experiment.source
    if units is not None:
        loaded[units.fingerprint] = session.request().source

    rows: list[Row] = []
    with st.container():
        if mode == OPEN:
            rows = _saved_rows()
        else:
            if units is not None:
                form.show_form(units)
            if experiment is not None:
                form.show_progress(experiment)
                rows = list(experiment.rows)
    if rows:
        show_findings(rows, loaded)


def _saved_rows() -> list[Row]:
    paths = uploader(
        "sweep",
        f"A sweep's {FILE_NAME}",
        "From the folder of `districting sweep`, or saved from this page.",
    )
    try:
        rows = _read(paths[0]) if paths else []
    except InputError as error:
        st.error(message(error))
        return []
    if paths and not rows:
        st.info("That file has no trials yet.")
    return rows


@lru_cache(maxsize=2)
def _read(path: Path) -> list[Row]:
    """An upload's folder is named after its content, so a path never changes its meaning."""
    return read_trials(path)

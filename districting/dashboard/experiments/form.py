"""Choosing a small sweep, and following it."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import streamlit as st

from districting.dashboard import session
from districting.dashboard.experiments import running
from districting.dashboard.text import message, plain
from districting.dashboard.views import controls, progress
from districting.model.phrases import counted
from districting.model.settings import value_in_words
from districting.model.units import Units
from districting.study import paper
from districting.study.frame import METHOD_NAMES
from districting.study.grid import Grid

MAX_TRIALS = 200
MAX_SEEDS = 20
_REDRAW_SECONDS = 4
_CHOICES: dict[str, tuple[str, Sequence[Any]]] = {
    "beta": ("Reach of a centre β", controls.BETAS),
    "phi": ("Centres dropped φ", controls.PHIS),
    "alpha": ("Weight on distance α", controls.ALPHAS),
    "epsilon": ("Population tolerance ε", controls.EPSILONS),
}
_FIRST = {"beta": [2.0, 4.0, 6.0], "phi": [0.0, 0.5]}


def show_form(units: Units) -> None:
    request, values = session.request(), dict[str, Any]()
    st.markdown(
        "Draw a plan for each mix of settings, and chart how quality and time depend on them."
    )
    with st.container(border=True):
        for column, (name, (label, steps)) in zip(st.columns(4), _CHOICES.items(), strict=True):
            now = getattr(request.parameters, name) or 0.0
            values[name] = column.multiselect(
                label,
                sorted(map(float, {*steps, *paper.SETTINGS[name], now})),
                _FIRST.get(name, [now]),
                format_func=partial(value_in_words, name),
                key=f"sweep-{name}",
                persist_state="session",
            )
        methods, seeds, button = st.columns([2, 1, 1], vertical_alignment="bottom")
        values["method"] = methods.multiselect(
            "Methods",
            list(METHOD_NAMES),
            list(METHOD_NAMES),
            format_func=METHOD_NAMES.__getitem__,
            key="sweep-method",
            persist_state="session",
        )
        count = seeds.number_input(
            "Seeds", 1, MAX_SEEDS, key="sweep-seeds", persist_state="session"
        )
        values["seed"] = [(request.parameters.seed + n) % 2**32 for n in range(count)]
        values["beta"] = [beta or None for beta in values["beta"]]
        grid = Grid(**values, solver=[request.parameters.solver]) if all(values.values()) else None
        button.button(
            f"Run {counted(len(grid), 'trial')}" if grid else "Run",
            type="primary",
            icon=":material/play_arrow:",
            key="sweep-run",
            width="stretch",
            disabled=grid is None or len(grid) > MAX_TRIALS,
            on_click=running.start,
            args=(request.source, units, request.parameters.k, grid),
        )
        if grid is None:
            st.caption("Choose at least one value of each.")
        elif len(grid) > MAX_TRIALS:
            st.caption(f"The page runs up to {MAX_TRIALS} trials. `districting sweep` runs more.")
        else:
            k = request.parameters.k
            st.caption(f"Every combination, with k = {k} and no rules or criteria.")


def show_progress(experiment: running.Experiment) -> None:
    job = experiment.job

    def draw() -> None:
        with st.container(horizontal=True, vertical_alignment="center", key="running-sweep"):
            said = job.progress.message if job.progress else "Starting"
            st.progress(len(experiment.rows) / experiment.total, plain(said))
            st.button("Stop", icon=":material/stop:", key="sweep-stop", on_click=job.stop.set)

    if not job.done:
        # Drawing the charts takes a while, so the page catches up only every few seconds.
        progress.watch(
            job, draw, lambda: (bool(experiment.rows), int(job.seconds / _REDRAW_SECONDS))
        )
    elif job.error is not None:
        st.error(message(job.error))
    elif len(experiment.rows) < experiment.total:
        st.info(
            f"Stopped after {len(experiment.rows)} of {counted(experiment.total, 'trial')}. "
            "Run it again to do the rest.",
            icon=":material/stop_circle:",
        )

"""The sidebar: the place, the number of districts and the parameters."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from districting.dashboard import session
from districting.dashboard.request import Source
from districting.dashboard.text import CONTROLS, METHOD_NAMES
from districting.dashboard.views.widgets import tied
from districting.data.census.datasets import BOUNDARIES, DATASETS, LEVELS, find_dataset
from districting.data.census.states import STATES, seats
from districting.data.samples import SAMPLES
from districting.model.errors import InputError

UPLOAD = "upload"
AUTOMATIC = 0.0
ALPHAS = (0.5, 1, 1.25, 1.5, 1.75, 2, 2.5, 3, 4)
EPSILONS = (0.001, 0.0025, 0.005, 0.01, 0.02, 0.03, 0.05, 0.075, 0.1)
BETAS = (AUTOMATIC, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 12)
PHIS = (0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95)
CHAMBERS = {"congress": "Congress", "senate": "Senate", "house": "House"}
SOLVER_NAMES = {"native": "Native", "highs": "HiGHS", "gurobi": "Gurobi"}


def show_sidebar() -> None:
    with st.sidebar, st.container(gap="xsmall"):
        _place()
        _districts()
        _slider(
            "epsilon",
            "Population tolerance ε",
            EPSILONS,
            lambda value: f"{100 * value:g}%",
            "How far a district may be from the ideal population, either way. Tighter is more "
            "equal, but leaves less room to be compact.",
        )
        _slider(
            "alpha",
            "Weight on distance α",
            ALPHAS,
            "{:g}".format,
            "Each person costs their distance to the centre, to the power α. At 1 every kilometre "
            "counts alike; higher values avoid far-flung corners and give rounder districts.",
        )
        _slider(
            "beta",
            "Reach of a centre β",
            BETAS,
            lambda value: f"{value:g}" if value else "auto",
            "A centre may serve the nearest β districts' worth of people. Less is quicker, but "
            "too little leaves the relaxation with no solution. Auto picks one that is enough.",
        )
        _slider(
            "phi",
            "Centres dropped φ",
            PHIS,
            "{:g}".format,
            "The share of units that are dropped, at random, as candidate centres. More is "
            "quicker, but the best centres may be among them.",
        )
        with st.expander("Method and data"):
            _advanced()


def _set(name: str, value: Any) -> None:
    value = (value or None) if name == "beta" else value
    if value is not None or name == "beta":
        session.ask(parameters=replace(session.request().parameters, **{name: value}))


def _parameter(widget: Callable[..., Any], label: str, name: str, **options: Any) -> None:
    value = getattr(session.request().parameters, name) or 0
    tied(widget, label, name, value, partial(_set, name), **options)


def _source_option(name: str, labels: Mapping[str, str], help: str) -> None:
    value, change = getattr(session.request().source, name), partial(_set_source, name)
    options = {"options": list(labels), "format_func": labels.__getitem__, "help": help}
    tied(st.selectbox, CONTROLS[name], name, value, change, **options)


def _slider(
    name: str, label: str, steps: Sequence[float], write: Callable[[float], str], help: str
) -> None:
    # A link may carry a value between the steps.
    value = getattr(session.request().parameters, name) or 0
    options = sorted({write(step): float(step) for step in (*steps, value)}.values())
    _parameter(st.select_slider, label, name, options=options, format_func=write, help=help)


def _place() -> None:
    source, upload = session.request().source, session.visitor().upload
    # Each name that can be chosen, with its label and what it means.
    places: dict[str, tuple[str, Source]] = {}
    if upload := source.upload or upload:
        places[UPLOAD] = "Your files", Source(upload=upload)
    for name, sample in SAMPLES.items():
        places[name] = f"Sample: {sample.title}", Source(sample=name)
    for state in sorted(STATES, key=lambda state: state.name):
        chosen = replace(source, state=state.abbreviation, sample=None, upload=None)
        places[state.abbreviation] = state.name, chosen

    def move(name: str | None) -> None:
        if name in places:
            chosen = places[name][1]
            parameters = replace(session.request().parameters, k=chosen.usual_k())
            session.ask(source=chosen, parameters=parameters)

    tied(
        st.selectbox,
        "State or sample",
        "place",
        source.state or source.sample or UPLOAD,
        move,
        options=list(places),
        format_func=lambda name: places[name][0],
        help="A state's tracts and population are downloaded from the Census Bureau once, and "
        "then kept. The samples need no network.",
    )
    if source.state:
        _source_option(
            "data",
            {name: _dataset_label(name) for name in (*DATASETS, source.data)},
            "The Census counts everyone once a decade, and real plans use it. The American "
            "Community Survey (ACS) is newer, but an estimate. Its older releases need a key in "
            "CENSUS_API_KEY.",
        )


def _dataset_label(name: str) -> str:
    dataset = find_dataset(name)
    return dataset.label + (" (needs a key)" if dataset.needs_key else "")


def _set_source(name: str, value: Any) -> None:
    """A chamber's size follows the decade of the data."""
    request = session.request()
    source = replace(request.source, **{name: value})
    chamber = _chamber(request.source, request.parameters.k)
    k = _chamber_sizes(source)[chamber] if chamber else request.parameters.k
    session.ask(source=source, parameters=replace(request.parameters, k=k))


def _chamber_sizes(source: Source) -> dict[str, int]:
    sizes = {}
    for chamber in CHAMBERS if source.state else ():
        with suppress(InputError):
            sizes[chamber] = seats(str(source.state), chamber, source.data)
    return sizes


def _chamber(source: Source, k: int) -> str | None:
    return next((name for name, size in _chamber_sizes(source).items() if size == k), None)


def _districts() -> None:
    source, k = session.request().source, session.request().parameters.k
    _parameter(st.number_input, "Number of districts k", "k", min_value=1, step=1)
    if sizes := _chamber_sizes(source):
        tied(
            st.segmented_control,
            "Chamber",
            "chamber",
            _chamber(source, k),
            lambda name: _set("k", sizes.get(name)),
            options=list(sizes),
            format_func=CHAMBERS.__getitem__,
            label_visibility="collapsed",
            width="stretch",
        )


def _advanced() -> None:
    _parameter(
        st.selectbox,
        "Method",
        "method",
        options=list(METHOD_NAMES),
        format_func=METHOD_NAMES.__getitem__,
        help="Refined gives contiguous plans and the lowest cost. The other two stop after one "
        "balanced assignment, as in Gurnee's paper, and may leave a district in pieces.",
    )
    _parameter(
        st.selectbox,
        "Solver",
        "solver",
        options=list(SOLVER_NAMES),
        format_func=SOLVER_NAMES.__getitem__,
        help="What solves the relaxation. HiGHS takes minutes for even a small state, and Gurobi "
        "needs a licence for more than a few dozen units.",
    )
    _parameter(
        st.number_input,
        "Seed",
        "seed",
        min_value=0,
        max_value=2**32 - 1,
        step=1,
        help="The same seed gives the same plan. Another may give a different one of similar cost.",
    )
    if session.request().source.state:
        _source_option("level", LEVELS, "Block groups are smaller: finer balance, slower runs.")
        _source_option(
            "boundaries", BOUNDARIES, "TIGER/Line has water, so districts may cross bays."
        )

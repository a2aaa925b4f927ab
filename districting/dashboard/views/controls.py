"""The sidebar: the place, the number of districts, the rules and the parameters."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import streamlit as st

from districting.dashboard import presets, runs, session
from districting.dashboard.request import rule_obstacles
from districting.dashboard.text import CONTROLS, METHOD_NAMES, SOLVER_NAMES
from districting.dashboard.views import criteria
from districting.dashboard.views.own_files import uploaded_polygons
from districting.dashboard.views.place_picker import show_place_picker
from districting.dashboard.views.widgets import controlled
from districting.data.census.datasets import BOUNDARIES, DATASETS, LEVELS, find_dataset
from districting.data.groupings import grouping_names
from districting.model.file_names import without_folder
from districting.model.parameters import DEFAULT_KEEP_WHOLE, SPLITS
from districting.model.settings import value_in_words
from districting.model.units import Units

# The sliders' positions for an automatic β, and for a tolerance that is given in people.
AUTOMATIC, IN_PEOPLE = 0.0, -1.0
ALPHAS = (0.5, 1, 1.25, 1.5, 1.75, 2, 2.5, 3, 4)
EPSILONS = (0.001, 0.0025, 0.005, 0.01, 0.02, 0.03, 0.05, 0.075, 0.1)
BETAS = (AUTOMATIC, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 12)
PHIS = (0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95)
SMOOTHNESSES = (0, 0.25, 0.5, 0.75, 1)
HELP = {
    "chamber": "A chamber sets its real districts, seats and nesting, its usual tolerance, and "
    "units that are small enough for them.",
    "epsilon": "How far a district may be from the ideal population, either way. Tighter is more "
    "equal, but leaves less room to be compact.",
    "splits": "A county in three districts counts as two splits. **Few** allows at most one less "
    "than the number of districts. **Fewest** puts whole counties before compactness.",
    "keep_whole": "The most important first. Polygons of your own are added on the Data page.",
    "smooth": "From 0 to 1, the weight on short borders. More gives rounder outlines, with people "
    "a little further from their centres.",
    "alpha": "Each person costs their distance to the centre, to the power α. At 1 every "
    "kilometre counts alike; higher values avoid far-flung corners and give rounder districts.",
    "beta": "A centre may serve the nearest β districts' worth of people. Less is quicker, but too "
    "little leaves the paper's method with no plan. Auto picks one that is enough.",
    "phi": "The share of units that are dropped, at random, as candidate centres. More is quicker, "
    "but the best centres may be among them.",
    "data": "The Census counts everyone once a decade, and real plans use it. The American "
    "Community Survey (ACS) is newer, but an estimate. Its older releases need a key in "
    "CENSUS_API_KEY.",
    "level": "Smaller units balance more finely, and take longer. Precincts and blocks come with "
    "the 2020 counts, and a large state's blocks are a download of several hundred MB.",
    "boundaries": "TIGER/Line has water, so districts may cross bays.",
    "method": "Refined gives contiguous plans and follows the rules. The other two stop after one "
    "balanced assignment, as in Gurnee's paper, and may leave a district in pieces.",
    "solver": "What solves the relaxation. HiGHS takes minutes for even a small state, and Gurobi "
    "needs a licence for more than a few dozen units.",
    "seed": "The same seed gives the same plan. Another may give a different one of similar cost.",
}


def show_sidebar() -> None:
    source = session.request().source
    with st.sidebar, st.container(gap="xsmall", key="controls"):
        show_place_picker()
        if source.state:
            _choice("data", {name: _dataset_label(name) for name in (*DATASETS, source.data)})
        _districts()
        _tolerance()
        _rules(runs.load(source).value)
        _slider("alpha", "Weight on distance α", ALPHAS)
        _slider("beta", "Reach of a centre β", BETAS)
        _slider("phi", "Centres dropped φ", PHIS)
        with st.expander("Units and method" if source.state else "Method"):
            _advanced()


def change(**changes: Any) -> None:
    """For a widget's callback: set parameters, or options of the state's data."""
    session.ask_for(presets.changed(session.request(), changes))


def _set(name: str, value: Any) -> None:
    """A field that was emptied changes nothing."""
    if name == "beta":
        change(beta=value or None)
    elif value is not None:
        change(**{name: value})


def _value(name: str) -> Any:
    request = session.request()
    return (vars(request.source) | vars(request.parameters))[name] or 0


def _control(widget: Callable[..., Any], label: str, name: str, **options: Any) -> None:
    options = {"value": _value(name), "help": HELP.get(name), **options}
    controlled(widget, label, name, options.pop("value"), partial(_set, name), **options)


def _choice(name: str, labels: Mapping[str, str]) -> None:
    _control(st.selectbox, CONTROLS[name], name, options=list(labels), format_func=labels.get)


def _slider(name: str, label: str, steps: Sequence[float], **options: Any) -> None:
    write = partial(value_in_words, name)
    # A link may carry a value between the steps.
    steps = sorted({write(step): float(step) for step in (*steps, _value(name))}.values())
    _control(st.select_slider, label, name, options=steps, format_func=write, **options)


def _dataset_label(name: str) -> str:
    dataset = find_dataset(name)
    return dataset.label + (" (needs a key)" if dataset.needs_key else "")


def _districts() -> None:
    request = session.request()
    sizes, chamber = presets.chamber_sizes(request.source), presets.chamber_of(request)
    about = HELP["chamber"] if sizes else None
    by_table = request.parameters.districts is not None
    about = "The table of districts, under Criteria, sets this." if by_table else about
    with st.container(key="with-link-k", gap=None):
        _control(
            st.number_input,
            "Number of districts k",
            "k",
            min_value=1,
            step=1,
            help=about,
            disabled=by_table,
        )
        criteria.show_control(runs.load(request.source).value)

    def choose(name: str | None) -> None:
        # A second click clears the choice, and here means the same chamber.
        session.ask_for(presets.with_chamber(session.request(), str(name or chamber)))

    if sizes:
        options = {"options": list(sizes), "format_func": str.capitalize, "width": "stretch"}
        controlled(
            st.segmented_control,
            "Chamber",
            "chamber",
            chamber,
            choose,
            label_visibility="collapsed",
            disabled=by_table,
            **options,
        )


def _tolerance() -> None:
    parameters = session.request().parameters
    most = parameters.max_range
    value = parameters.epsilon if most is None else IN_PEOPLE

    def write(step: float) -> str:
        return value_in_words(*(("max_range", most) if step == IN_PEOPLE else ("epsilon", step)))

    def set_fraction(fraction: float | None) -> None:
        if fraction is not None and fraction != IN_PEOPLE:
            change(epsilon=fraction, max_range=None)

    with st.container(key="with-link-epsilon", gap=None):
        controlled(
            st.select_slider,
            "Population tolerance ε",
            "epsilon",
            value,
            set_fraction,
            options=sorted({write(step): float(step) for step in (*EPSILONS, value)}.values()),
            format_func=write,
            help=HELP["epsilon"],
        )
        with st.popover("Type", type="tertiary", key="link-epsilon"):
            controlled(
                st.number_input,
                "Percent from the ideal, either way",
                "typed-epsilon",
                round(100 * value, 10) if most is None else None,
                lambda percent: set_fraction(None if percent is None else round(percent / 100, 12)),
                min_value=0.0,
                max_value=100 - 1e-9,
                step=0.1,
                format="%g",
            )
            controlled(
                st.number_input,
                "Or people between the largest and smallest districts",
                "max_range",
                most,
                lambda count: change(max_range=count),
                min_value=0,
                step=1,
                placeholder="Such as 1, for Congress on blocks",
            )


def _rules(units: Units | None) -> None:
    """A rule that can have no effect is shown off and disabled, with the reason."""
    parameters = session.request().parameters
    obstacles, kept = rule_obstacles(parameters, units), parameters.keep_whole

    def unless_blocked(name: str, off: Any) -> dict[str, Any]:
        return (
            {"value": off, "disabled": True, "help": obstacles[name]} if name in obstacles else {}
        )

    with st.container(key="with-link-splits", gap=None):
        _control(
            st.segmented_control,
            "County splits" if kept == DEFAULT_KEEP_WHOLE else "Splits",
            "splits",
            options=SPLITS,
            format_func=str.capitalize,
            required=True,
            width="stretch",
            **unless_blocked("splits", "any"),
        )
        with st.popover("Keep whole", type="tertiary", key="link-splits"):
            controlled(
                st.multiselect,
                CONTROLS["keep_whole"],
                "keep_whole",
                list(kept),
                lambda names: change(keep_whole=tuple(names) or DEFAULT_KEEP_WHOLE),
                options=list(
                    dict.fromkeys(
                        [*kept, *(grouping_names(units) if units else ()), *uploaded_polygons()]
                    )
                ),
                format_func=without_folder,
                help=HELP["keep_whole"],
                select_all=False,
                width=300,
            )
    _slider("smooth", "Smoothness of borders", SMOOTHNESSES, **unless_blocked("smooth", 0))


def _advanced() -> None:
    if session.request().source.state:
        _choice("level", {name: plural.capitalize() for name, plural in LEVELS.items()})
        _choice("boundaries", BOUNDARIES)
    _choice("method", METHOD_NAMES)
    _choice("solver", SOLVER_NAMES)
    _control(st.number_input, "Seed", "seed", min_value=0, max_value=2**32 - 1, step=1)

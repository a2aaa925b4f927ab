"""The further criteria: one control for all of them, and a chip for each that is set.

To add one, put a function that draws its widget in `_CONTROLS`, and its words in `_CHIPS`.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from html import escape
from typing import Any

import streamlit as st

from districting.dashboard import presets, session
from districting.dashboard.text import CONTROLS, message
from districting.dashboard.views.uploads import main_file, uploader
from districting.dashboard.views.widgets import controlled
from districting.model.errors import InputError
from districting.model.parameters import MOST_OPTIONS, Parameters
from districting.model.phrases import capitalised
from districting.model.settings import requirement_in_words, structure_in_words
from districting.model.units import Units
from districting.pipeline.requirements import read_requirements

_FILES = {
    "districts": "A row a district: DISTRICT, and perhaps SEATS (or a capacity) and a site's "
    "LONGITUDE and LATITUDE. Distance is then to the sites.",
    "keep_apart": "Points or unit IDs, with a NAME if you like. No two will share a district.",
    "within": "A table of unit IDs and their districts, or the districts as polygons.",
}


def show_control(units: Units | None) -> None:
    popover = st.popover("Criteria", type="tertiary", key="link-criteria")
    with popover, st.container(horizontal=True, width=620, key="criteria"):
        for column in _CONTROLS:
            with st.container(gap="xsmall", width=300):
                for control in column:
                    control()
    if units is not None and _read_files(units):
        st.rerun()


def show_chips() -> None:
    parameters, problems = session.request().parameters, session.tab().criteria_problems
    words = [chip(parameters) for name, chip in _CHIPS.items() if name in parameters.additions()]
    chips = [f"<span>{escape(capitalised(each))}</span>" for each in dict.fromkeys(words)]
    chips += [
        f"<span class='unused' title='{escape(problem)}'>{CONTROLS[name]}: not used</span>"
        for name, problem in problems.items()
    ]
    if chips:
        st.html(f"<div class='chips'>{''.join(chips)}</div>")


def _read_files(units: Units) -> bool:
    """Each file when it is new, and again for other units of its place. Whether there was any."""
    tab, source, any_read = session.tab(), session.request().source, False
    for name in _FILES:
        paths = session.visitor().files.get(_purpose(name))
        if not paths:
            tab.criteria_problems.pop(name, None)
            tab.criteria_read.pop(name, None)
        elif tab.criteria_read.get(name) != (paths, source):
            tab.criteria_read[name], any_read = (paths, source), True
            try:
                change(name, read_requirements(units, **{name: main_file(paths)})[name])
            except InputError as error:
                tab.criteria_problems[name] = str(error)
        elif getattr(session.request().parameters, name) is None:  # Such as after a cure.
            unused = "This file is not used. To use it, remove it and upload it again."
            any_read |= name not in tab.criteria_problems
            tab.criteria_problems.setdefault(name, unused)
    return any_read


def change(name: str, value: Any) -> None:
    """A value that is refused is told beside its control, and changes nothing."""
    problems = session.tab().criteria_problems
    problems.pop(name, None)
    try:
        session.ask_for(presets.changed(session.request(), {name: value}))
    except InputError as error:
        problems[name] = str(error)


def show_problem(name: str) -> None:
    if problem := session.tab().criteria_problems.get(name):
        st.error(message(problem))


def _purpose(name: str) -> str:
    source = session.request().source
    return f"{name}-{source.state or source.sample or 'upload'}"


def _seats() -> None:
    parameters = session.request().parameters
    controlled(
        st.text_input,
        CONTROLS["seats"],
        "seats",
        parameters.seats or "",
        lambda text: change("seats", text.strip() or None),
        placeholder="Such as 7x1, 4x2, 5x3",
        help="So many districts of so many members. Each is balanced per seat.",
        disabled=parameters.districts is not None,
    )
    show_problem("seats")


def _number(label: str, name: str, value: Any, choose: Callable[[Any], None], **style: Any) -> None:
    """With a link to clear it, since Streamlit refills a number that is deleted."""
    with st.container(key=f"with-link-{name}", gap=None):
        controlled(st.number_input, label, name, value, choose, **style)
        if value is not None:
            st.button("Clear", type="tertiary", key=f"link-{name}", on_click=choose, args=(None,))


def _nest() -> None:
    _number(
        CONTROLS["nest"],
        "nest",
        session.request().parameters.nest,
        partial(change, "nest"),
        min_value=2,
        step=1,
        placeholder="Such as 2 or 3",
        help="In the order of their numbers, the districts also form larger ones of so many seats.",
    )


def _mean_deviation() -> None:
    mean = session.request().parameters.mean_deviation
    _number(
        f"{CONTROLS['mean_deviation']}, in percent",
        "mean_deviation",
        None if mean is None else round(100 * mean, 10),
        lambda percent: change("mean_deviation", percent and round(percent / 100, 12)),
        min_value=0.0,
        max_value=100 - 1e-9,
        step=0.1,
        format="%g",
        placeholder="Such as 1, in Iowa",
        help="The most that the districts may be from the ideal, on average.",
    )


def _share() -> None:
    controlled(
        st.text_area,
        CONTROLS["share"],
        "share",
        "\n".join(session.request().parameters.share or ()),
        lambda text: change("share", list(filter(str.strip, text.splitlines())) or None),
        placeholder="vap_hisp / vap >= 0.5 in 3",
        height=68,
        help="One aim a line, on any columns of the Data page, such as "
        "`ndv / (ndv + nrv) from 0.45 to 0.55 in most`. The law limits drawing by race or party.",
    )
    show_problem("share")


def show_options(place: str = "tradeoff", **style: Any) -> None:
    """`place` keeps these widgets apart from the same ones elsewhere on the page."""
    parameters = session.request().parameters
    controlled(
        st.number_input,
        CONTROLS["options"],
        f"{place}-options",
        parameters.options,
        _ask_for_options,
        min_value=1,
        max_value=MOST_OPTIONS,
        help="So many good plans that differ. The Trade-off page sets them side by side.",
        **style,
    )
    if parameters.options > 1:
        controlled(
            st.number_input,
            f"{CONTROLS['differ']}, in percent",
            f"{place}-differ",
            round(100 * parameters.differ, 10),
            lambda percent: change("differ", round(percent / 100, 12)),
            min_value=0.0,
            max_value=100.0,
            step=5.0,
            format="%g",
            help="Any two options place at least this share of the people differently.",
            **style,
        )
        show_problem("differ")


def _ask_for_options(count: int) -> None:
    asked = session.request().parameters
    session.ask(parameters=replace(asked, options=count) if count > 1 else asked.for_one_plan())


def _file(name: str) -> None:
    forget, value = partial(change, name, None), getattr(session.request().parameters, name)
    paths = uploader(_purpose(name), CONTROLS[name], _FILES[name], several=True, then=forget)
    if value is not None and not paths:  # It came with a record or saved work.
        st.button(f"Remove the {value}", type="tertiary", key=f"forget-{name}", on_click=forget)
    show_problem(name)


def _requirement(name: str) -> Callable[[Parameters], str]:
    return lambda parameters: requirement_in_words(parameters, name)[0]


def _structure(parameters: Parameters) -> str:
    return structure_in_words(parameters) + ", with sites" * parameters.has_sites


_CONTROLS: tuple[list[Callable[[], None]], ...] = (
    [_seats, _nest, _mean_deviation, _share],
    [*(partial(_file, name) for name in _FILES), partial(show_options, "criteria")],
)
_CHIPS: dict[str, Callable[[Parameters], str]] = {
    **dict.fromkeys(("seats", "districts", "nest"), _structure),
    "options": lambda parameters: f"option {parameters.option} of {parameters.options}",
    **{name: _requirement(name) for name in ("mean_deviation", "keep_apart", "within", "share")},
}

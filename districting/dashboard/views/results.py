"""The panel beside the map: whether the plan is valid, its scores, and the chosen district's."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from districting.dashboard import figures
from districting.dashboard.maps.drawing import drawing_of
from districting.dashboard.maps.thumbnail import district_thumbnail
from districting.dashboard.text import message, plain, tolerance_in_words
from districting.dashboard.views.widgets import facts, show_list
from districting.export.result import Result

RULES_COST = (
    "Against the plan with no rules. Distance is averaged as in the cost, at α = 2 by its root "
    "mean square, so the mean distance may change by another amount."
)


def show_scores(result: Result, before: Result | None = None) -> DeltaGenerator:
    """With the figures of the setting `before`, where they differ. Returns the title's row."""
    with st.container(border=True, key="verdict", gap="xxsmall"):
        row = st.container(horizontal=True, vertical_alignment="center", wrap=False)
        title = "**Valid plan**" if result.valid else ":red[**Not a valid plan**]"
        row.markdown(title, width="stretch")
        complete, contiguous, *others = checks(result)
        st.markdown("  \n".join([f"{complete}&ensp; {contiguous}", *others]))
        show_problems(result)
        facts(
            figures.plan_figures(result),
            figures.plan_figures(before) if before else {},
            _worst_shape(result),
        )
        if result.valid and result.rules_cost_in_words:
            st.markdown(plain(result.rules_cost_in_words), help=RULES_COST)
    return row


def show_district(result: Result, unit: int | None) -> None:
    if unit is not None and (district := int(result.plan.labels[unit])) >= 0:
        with st.container(border=True, key="district", gap="xxsmall"):
            st.markdown(f"**District {plain(result.plan.names[district])}**")
            facts(figures.district_figures(result, district))


def checks(result: Result) -> list[str]:
    """A line of Markdown for each test of validity."""
    validity, tolerance = result.validity, tolerance_in_words(result.parameters)
    lines = [_check(validity.complete and validity.has_k_districts, "Complete", "Not complete")]
    if result.approximate:
        return [*lines, _unjudged("Not judged, since it divides these units")]
    if validity.contiguous is None:
        lines.append(_unjudged("Points have no contiguity"))
    else:
        lines.append(_check(validity.contiguous, "Contiguous", "Not contiguous"))
    if validity.balanced is None:
        lines.append(_unjudged("Unequal by design"))
    else:
        balance = f"Balanced {tolerance}", f"Not balanced {tolerance}"
        lines.append(_check(validity.balanced, *balance))
    if validity.locks_kept is not None:
        lines.append(_check(validity.locks_kept, "Locks kept", "Locks broken"))
    return lines


def show_problems(result: Result) -> None:
    show_list("What is wrong", result.validity.problems)


def show_notes(result: Result) -> None:
    for advice in result.advice:
        st.caption(f":primary[:material/lightbulb:] {message(advice)}")
    for note in (*result.validity.caveats, *result.stages.notes):
        st.caption(f":material/info: {message(note)}")
    for warning in result.units.report.warnings:
        st.caption(f":orange[:material/warning:] {message(warning.message)}")


def _check(holds: bool, yes: str, no: str) -> str:
    icon = ":green[:material/check_circle:]" if holds else ":red[:material/cancel:]"
    return f"{icon} {yes if holds else no}"


def _unjudged(reason: str) -> str:
    return f":gray[:material/remove:] {reason}"


def _worst_shape(result: Result) -> dict[str, tuple[str, str]]:
    """Its picture and name, by the row that they go in."""
    if result.scores.least_polsby_popper is None:
        return {}
    drawing, worst = drawing_of(result), int(result.scores.by_district.POLSBY.argmin())
    colours, plan = drawing.colouring.districts, result.plan
    picture = district_thumbnail(drawing.canvas, plan.labels, colours, worst)
    return {figures.WORST_SHAPE: (picture, f"District {plan.names[worst]}")} if picture else {}

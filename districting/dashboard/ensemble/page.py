"""A plan among random ones: the choices, the findings as they fill in, and any plan's map."""

from dataclasses import replace
from functools import partial

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from districting.dashboard import browser, runs, session
from districting.dashboard.ensemble import sampling
from districting.dashboard.jobs import Job
from districting.dashboard.maps.canvas import canvas_of
from districting.dashboard.maps.colouring import colour_plan
from districting.dashboard.maps.drawing import drawing_of
from districting.dashboard.text import message, plain
from districting.dashboard.views import account, downloads, other_plan, progress, totals
from districting.dashboard.views.controls import change
from districting.dashboard.views.side_map import show_side_map
from districting.dashboard.views.widgets import chosen_view, controlled
from districting.ensembles.design import DEFAULT_PLANS, Design, Sampler, design_for
from districting.ensembles.measures import election_for, usual_elections
from districting.ensembles.placement import Placement
from districting.ensembles.report import findings_html, report_page
from districting.ensembles.sample import Ensemble, read_for_placing
from districting.export.csv_text import csv_bytes
from districting.export.result import Result
from districting.model.arrays import Ints
from districting.model.elections import Election
from districting.model.errors import InputError
from districting.model.phrases import capitalised, counted
from districting.model.plan import Plan
from districting.model.units import Units

# The keys appear in links, so they must not change.
PLACED = {"drawn": "The drawn plan", "enacted": "Enacted", "upload": "Uploaded plan"}
SIZES = {str(size): f"{size:,}" for size in (1000, DEFAULT_PLANS, 20_000, 100_000)}
SAMPLERS = {"recom": "ReCom", "reversible": "Reversible ReCom"}
REFRESH_SECONDS = 1.0
MAPS_SHARE, MAP_HEIGHT = 0.33, 260
_download = partial(
    st.download_button, on_click="ignore", type="tertiary", icon=":material/download:"
)


def show(units: Units) -> None:
    request = session.request()
    with st.container(horizontal=True, key="ensemble-choices"):
        offered = {k: v for k, v in PLACED.items() if request.source.state or k != "enacted"}
        which = _choice("Plan to place", "placed", offered, "drawn")
        plans = int(_choice("Random plans", "plans", SIZES, str(DEFAULT_PLANS)))
        sampler: Sampler = "recom"
        if _choice("Sampler", "sampler", SAMPLERS, sampler) == "reversible":
            sampler = "reversible"
        election = _choose_election(units)
    chooser = st.container()
    findings, maps = st.container(key="ensemble").columns(
        [1 - MAPS_SHARE, MAPS_SHARE], gap="medium"
    )
    with maps:
        placed = _show_placed(which, units, chooser)
    with findings:
        try:
            if (design := _design(units, sampler)) is None:
                sampling.pool.release(session.holder(sampling.PURPOSE))
                return
            sample, job = sampling.sample(request.source, units, design, plans, election)
        except InputError as error:
            sampling.pool.release(session.holder(sampling.PURPOSE))
            st.error(message(error))
            return
        session.tab().sampled = sampling.subject(request), sample
        placed = _if_comparable(placed, sample)
        totals.offer_downloads()
        _follow(sample, job, placed)
    with maps:
        _show_sampled(sample, plans)


def _choice(label: str, name: str, options: dict[str, str], default: str) -> str:
    value, choose = chosen_view(name, options, default), partial(session.set_view, name)
    style = {"options": list(options), "format_func": options.__getitem__}
    controlled(st.selectbox, label, f"ensemble-{name}", value, choose, **style)
    return value


def _choose_election(units: Units) -> Election | None:
    """The same choice as under the map."""
    chosen = election_for(units, totals.chosen_votes(units))
    if chosen is None:
        return None
    known = {each.label: each for each in (*usual_elections(units), chosen)}

    def choose(label: str) -> None:
        totals.choose_votes(known[label].as_option)

    controlled(
        st.selectbox, "Election", "ensemble-votes", chosen.label, choose, options=list(known)
    )
    return chosen


def _design(units: Units, sampler: Sampler) -> Design | None:
    """None until the visitor agrees to leave out the rules that cannot be sampled."""
    parameters, view = session.request().fitted(units).parameters, session.tab().view
    waived, asked = view.get("without", "").split(","), parameters
    while True:
        try:
            design = design_for(parameters, sampler)
            break
        except InputError as error:
            if not error.cures:
                raise
            changes = error.cures[0].changes
            if not set(changes) <= set(waived):
                st.info(message(error), icon=":material/rule:")
                agreed = ",".join(filter(None, [*waived, *changes]))
                agree = partial(session.set_view, "without", agreed)
                st.button(error.cures[0].label, type="primary", key="waive", on_click=agree)
                return None
            parameters = replace(parameters, **changes)
    if left_out := [name for name, value in vars(asked).items() if vars(parameters)[name] != value]:
        flags = " or ".join(f"--{name.replace('_', '-')}" for name in left_out)
        st.caption(f":material/info: {message(f'The random plans do not follow your {flags}.')}")
    return design


def _show_placed(which: str, units: Units, chooser: DeltaGenerator) -> Result | None:
    title = st.container(gap="xxsmall", key="title-placed")
    if which == "drawn":
        runs.plans.release(session.holder(other_plan.PURPOSE))
        awaited, result = "the drawn plan", progress.current_result(units)
    else:
        with chooser:
            awaited, obtain = other_plan.choose(which, units)
        result = obtain()
    with title:
        st.markdown(f"**{plain(result.account.label if result else capitalised(awaited))}**")
        if result:
            account.show_checks(result.account, "placed")
    if result:
        _show_map("placed", units, result.plan, drawing_of(result).colouring.districts)
        account.show_caveats(result.account)
    return result


def _if_comparable(placed: Result | None, sample: Ensemble) -> Result | None:
    if placed is None:
        return None
    try:
        read_for_placing(sample.units, sample.parameters, placed)
    except InputError as error:
        st.warning(message(error))
        if (k := placed.account.district_count) != sample.parameters.k:
            st.button(f"Sample {counted(k, 'district')}", on_click=change, kwargs={"k": k})
        return None
    return placed


def _follow(sample: Ensemble, job: Job[bool] | None, placed: Result | None) -> None:
    holder = session.holder(sampling.PURPOSE)

    def draw_running() -> None:
        assert job is not None
        with st.container(horizontal=True, vertical_alignment="center", key="running-ensemble"):
            told = job.progress
            st.progress(told.fraction or 0.0 if told else 0.0, told.message if told else "Starting")
            if st.button("Cancel", icon=":material/close:", key="cancel-ensemble"):
                sampling.pool.cancel(holder)
                st.rerun()
        _show_findings(sample, placed)

    if job is not None and not job.done:
        progress.watch(job, draw_running, lambda: len(sample) > 0, REFRESH_SECONDS)
        return
    if job is not None and job.error is not None:
        st.error(message(job.error))
    with st.container(horizontal=True, vertical_alignment="center"):
        if job is not None and job.cancelled:
            st.markdown(f"Cancelled at {counted(len(sample), 'plan')}.", width="content")
            go_on = partial(sampling.pool.release, holder)
            st.button("Go on", icon=":material/play_arrow:", key="again-ensemble", on_click=go_on)
        if len(sample):
            _offer_files(sample, placed)
    _show_findings(sample, placed)


def _placement(sample: Ensemble, placed: Result | None) -> Placement | None:
    return None if placed is None else sample.place(placed)


def _show_findings(sample: Ensemble, placed: Result | None) -> None:
    if len(sample):
        placement = _placement(sample, placed)
        html = findings_html(placement.summary if placement else sample.summary, placement)
        # `st.html` drops SVG. On one line, no user's text can end the HTML and become Markdown.
        st.markdown(" ".join(html.split()), unsafe_allow_html=True)


def _offer_files(sample: Ensemble, placed: Result | None) -> None:
    def report() -> str:
        return report_page(sample.summary, _placement(sample, placed))

    def scores() -> bytes:
        return csv_bytes(sample.scores.round(6))

    if placed is not None:
        downloads.show_report_button(placed, None)
    _download("Findings", report, "ensemble-report.html", "text/html", key="ensemble-report")
    _download("Scores", scores, "ensemble-scores.csv", "text/csv", key="ensemble-scores")


def _show_sampled(sample: Ensemble, plans: int) -> None:
    if not len(sample):
        return
    label = "Random plan, by its number"
    number = st.number_input(label, 0, plans - 1, key="sampled", persist_state="session")
    if number >= len(sample):
        st.caption("That plan has not been drawn yet.")
        return
    assignment = sample.assignment(number)
    labels = assignment.to_numpy() - 1
    names = tuple(str(district + 1) for district in range(sample.parameters.k))
    plan = Plan(labels, np.unique(labels, return_index=True)[1], names)
    _show_map("random", sample.units, plan, colour_plan(canvas_of(sample.units), plan))
    content = csv_bytes(assignment.reset_index())
    _download(f"Plan {number} as CSV", content, f"random-plan-{number}.csv", "text/csv")


def _show_map(name: str, units: Units, plan: Plan, colours: Ints) -> None:
    width = max(int(browser.window().content_width * MAPS_SHARE) - browser.GAP, MAP_HEIGHT)
    show_side_map(name, canvas_of(units), plan, colours, (width, MAP_HEIGHT))

"""The map page: the stepper, the map, and the results beside and below it."""

import streamlit as st

from districting.dashboard import browser, runs, session
from districting.dashboard.editing.beginnings import edit
from districting.dashboard.editing.editor import current_editor
from districting.dashboard.jobs import Job
from districting.dashboard.maps.canvas import canvas_of
from districting.dashboard.maps.drawing import Drawing, drawing_of, keep_colours
from districting.dashboard.maps.larger import on_units
from districting.dashboard.maps.steps import FINAL_STEP, PAPERS_STEPS, STEPS
from districting.dashboard.views import details, downloads, progress, results
from districting.dashboard.views.effects import show_effects
from districting.dashboard.views.gap import show_gap
from districting.dashboard.views.heading import show_heading
from districting.dashboard.views.place_picker import show_welcome
from districting.dashboard.views.stage_view import Layout, Shown, clicked_unit, show_stage
from districting.dashboard.views.widgets import chosen_view
from districting.export.result import Result
from districting.model.errors import NoPlanError
from districting.model.stages import Stages
from districting.model.units import Units

PANEL_WIDTH = 305
# The navigation, heading, stepper, sentence and legend, which share the window with the map.
HEIGHT_AROUND_MAP, WELCOME_HEIGHT = 268, 68
MIN_MAP_HEIGHT = 340
# For this long the old map waits for the same stage of the new run, so that no others flash by.
KEEP_OLD_MAP_SECONDS = 2.5
# For this long the page waits too. Drawing it twice would take longer than most stages do.
HOLD_PAGE_SECONDS = 0.8


def show() -> None:
    is_sample = session.request().source.sample is not None
    layout = _layout(browser.window(), WELCOME_HEIGHT * is_sample)
    # Every part has its place from the start: a map that moved would lose its pan and zoom.
    top = st.container()
    with st.container(horizontal=layout.beside):
        stage = st.container(width=layout.width)
        panel = st.container(gap="xsmall", key="panel", width="stretch")
    below = st.container()

    with panel:
        units = progress.current_units()
        shown = _without_units() if units is None else _run(units)
        if shown.result is None or shown.state == "failed":
            runs.current_proof(session.request(), None)
        if shown.result is not None:
            _results(shown.result, shown.state == "finished")
    with top:
        if is_sample:
            show_welcome()
        tools = show_heading(units)
    with stage:
        row = tools.container(
            horizontal=True, vertical_alignment="center", width="content", gap="xsmall"
        )
        show_stage(shown, layout, row)
    with tools:
        downloads.show(shown.result)
    if shown.result is not None:
        with below:
            details.show(shown.result)


def _layout(window: browser.Window, taken: int) -> Layout:
    height = max(window.height - HEIGHT_AROUND_MAP - taken, MIN_MAP_HEIGHT)
    if window.is_narrow:
        return Layout(window.content_width, min(height, window.content_width), beside=False)
    return Layout(window.content_width - PANEL_WIDTH - browser.GAP, height, beside=True)


def _results(result: Result, succeeded: bool) -> None:
    before = session.tab().before if succeeded else None
    if results.show_scores(result, before).button("Edit this plan", type="tertiary"):
        edit(result)
    _mention_edits()
    results.show_district(result, clicked_unit())
    if succeeded:
        show_gap(session.request().fitted(result.units), result)
        show_effects(result, before)
        results.show_notes(result)


def _mention_edits() -> None:
    history = current_editor().history
    if history and not history.untouched and history.source == session.request().source:
        label = "Your edits are not on this map. See them"
        st.page_link(session.page_path("edit"), label=label, icon=":material/edit:")


def _without_units() -> Shown:
    job = runs.loads.held(session.holder("map"))
    return Shown(None, "failed" if job and job.done and job.value is None else "running")


def _run(units: Units) -> Shown:
    tab, holder = session.tab(), session.holder("map")
    previous = tab.shown if tab.shown is not None and tab.shown.units is units else None

    def has_arrived(job: Job[Result] | None) -> bool:
        """Whether the run has got to the stage that is on the screen."""
        step = chosen_view("stage", dict.fromkeys(STEPS, ""), FINAL_STEP)
        needs = "selection" if step == "clusters" else STEPS[step].needs
        stages = job.stages if job else Stages()
        return (
            getattr(stages, needs) if needs and step in PAPERS_STEPS else stages.draft
        ) is not None

    def keeps_previous(job: Job[Result] | None) -> bool:
        young = job is not None and not job.done and job.seconds < KEEP_OLD_MAP_SECONDS
        return young and previous is not None and not has_arrived(job)

    def finished_stages() -> tuple[bool, ...]:
        job = runs.plans.held(holder)
        while job and keeps_previous(job) and job.seconds < HOLD_PAGE_SECONDS:
            job.finished.wait(progress.INSTANT_SECONDS)
        if job is None or keeps_previous(job):
            return ()
        if has_arrived(job):
            job.pause_once()
            return (True,)
        return tuple(stage is None for stage in vars(job.stages).values())

    result = progress.current_result(units, finished_stages)
    if result is not None:
        if previous is None or previous.parameters != result.parameters:
            tab.before = previous
        if previous is not None and previous is not result:
            keep_colours(result, previous)
        tab.shown = result
        return Shown(drawing_of(result), "finished", result)
    job = runs.plans.held(holder)
    if previous and keeps_previous(job):
        return Shown(drawing_of(previous), "running")
    if job and isinstance(job.error, NoPlanError) and job.error.closest:
        return Shown(drawing_of(job.error.closest), "failed", job.error.closest)
    canvas, failed = canvas_of(units), job and job.done and job.value is None
    stages = job.stages if job else Stages()
    earlier = (previous.plan.labels, drawing_of(previous).colouring.districts) if previous else None
    drawing = Drawing(
        canvas, on_units(canvas, stages), None if failed else stages.draft, earlier=earlier
    )
    return Shown(drawing, "failed" if failed else "running")

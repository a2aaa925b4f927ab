"""The Compare page: the current plan beside another, with their scores and what changed."""

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from districting.dashboard import browser, runs, session
from districting.dashboard.maps import layers, places
from districting.dashboard.maps.colouring import colour_plan
from districting.dashboard.maps.drawing import drawing_of
from districting.dashboard.maps.scene import LegendEntry, Scene
from districting.dashboard.text import message, percent, plain, settings
from districting.dashboard.views import downloads, other_plan, progress, results
from districting.dashboard.views.controls import change
from districting.dashboard.views.heading import show_heading
from districting.dashboard.views.map_view import show_legend, show_map
from districting.dashboard.views.widgets import show_table
from districting.export.contrast import TERMS, Baseline, score_table
from districting.export.result import Result
from districting.model.arrays import Bools, Ints
from districting.model.phrases import counted, people
from districting.scores.comparison import Comparison, compare, match

HEIGHT_AROUND_MAPS, MIN_MAP_HEIGHT = 400, 300


def show() -> None:
    top, loading = st.container(), st.container()
    with loading:
        units = progress.current_units()
    with top:
        tools = show_heading(units)
        with st.container(horizontal=True, vertical_alignment="center"):
            kind = other_plan.choose_kind()
            only_changes = st.toggle("Fade what stays", key="fade", persist_state="session")
    if units is None:
        runs.plans.release(session.holder(other_plan.PURPOSE))
        return

    window, chooser = browser.window(), st.container()
    (left_title, right_title), (left, right) = _sides(window)
    left_title.markdown(f"**A** · {plain(settings(session.request().fitted(units).parameters))}")
    with left, st.container():
        first = progress.current_result(units)
    with chooser:
        title, obtain = other_plan.choose(kind, units)
    right_title.markdown(f"**B** · {plain(title[0].upper() + title[1:])}")
    with right, st.container():
        second = obtain()
    if first is None:
        return

    colours = drawing_of(first).colouring.districts
    changes = second and compare(first.plan, second.plan, units.population, by_name=False)
    faded = ~changes.moved if changes and only_changes else np.zeros(len(units), bool)
    with left:
        legend = _show_plan("a", first, colours, faded)
    if second and changes:
        with right:
            _show_plan("b", second, _like(colours, first, second), faded)
        show_legend(legend)
        _show_differences(first, second, changes)
        with tools:
            downloads.show_report_button(first, Baseline(title, second))


def _sides(window: browser.Window) -> tuple[list[DeltaGenerator], list[DeltaGenerator]]:
    """Places for the titles and for the plans. The maps stay level however long a title is."""

    def row() -> list[DeltaGenerator]:
        with st.container(horizontal=not window.is_narrow):
            return [st.container(gap="xsmall", width=window.share(0.5)) for _ in "AB"]

    with st.container(gap="xsmall"):
        titles = row()
        return titles, titles if window.is_narrow else row()


def _like(colours: Ints, first: Result, second: Result) -> Ints:
    """Colours for the second plan that follow those of the first."""
    ours, theirs = first.plan, second.plan
    people = first.units.population
    alike = match(theirs.labels, len(theirs.names), ours.labels, len(ours.names), people)
    return colour_plan(drawing_of(second).canvas, theirs, colours[alike])


def _show_plan(name: str, result: Result, colours: Ints, faded: Bools) -> list[LegendEntry]:
    window, plan = browser.window(), result.plan
    scene = Scene(drawing_of(result).canvas, window.theme)
    layers.fill_groups(scene, plan.labels, colours, "District")
    layers.fade(scene, faded)
    places.mark_counties(scene)
    layers.mark_outlines(scene, plan.labels, len(plan.names))
    layers.mark_numbers(scene, plan.labels, plan.names)
    places.mark_names(scene, counties=False)
    width = window.share(0.5)
    height = min(max(window.height - HEIGHT_AROUND_MAPS, MIN_MAP_HEIGHT), width)
    show_map(name, scene, (width, height), f"Map of plan {name.upper()}")
    with st.container(
        horizontal=True, vertical_alignment="center", gap="xsmall", key=f"checks-{name}"
    ):
        for check in results.checks(result):
            st.markdown(check, width="content")
        results.show_problems(result)
    return scene.legend


def _show_differences(first: Result, second: Result, changes: Comparison) -> None:
    counts = [len(result.plan.names) for result in (first, second)]
    if counts[0] != counts[1]:
        st.warning(
            f"A has {counted(counts[0], 'district')} and B has {counts[1]:,}, so neither is "
            "marked as better."
        )
        st.button(
            f"Draw {counted(counts[1], 'district')}", on_click=change, kwargs={"k": counts[1]}
        )
    scores, changed = st.columns(2)
    with scores.container(gap="xsmall", key="scores"):
        st.markdown("**Scores**")
        table = score_table(first, second)
        show_table(table if table.Better.any() else table.drop(columns="Better"))
        st.caption(TERMS)
        if second.approximate:
            st.caption(
                "B divides some of these units, and each was given whole to one district. Its "
                "figures are approximate, so it is not judged and neither plan is marked as better."
            )
            if session.request().source.state and session.request().source.level != "block":
                st.button("Compare exactly, on blocks", on_click=change, kwargs={"level": "block"})
        for note in (*second.stages.notes, *second.validity.caveats) if second.imported else ():
            st.caption(f":material/info: {message(note)}")
    with changed.container(gap="xsmall", key="changes"):
        _show_changes(first, changes)


def _show_changes(first: Result, changes: Comparison) -> None:
    st.markdown("**What changed**")
    share = percent(changes.people_moved / first.units.total_population)
    units = counted(changes.moved.sum(), *session.request().source.unit_names)
    st.markdown(f"{units} with {people(changes.people_moved)} ({share}) would change district.")
    kept, column = changes.kept, st.column_config
    st.dataframe(
        kept[["DISTRICT", "BECOMES"]].assign(
            SHARE=100 * kept.SHARE, MOVE=(kept.POPULATION - kept.KEPT).round()
        ),
        hide_index=True,
        placeholder="–",
        alt="The people that each district keeps",
        column_config={
            "DISTRICT": "In A",
            "BECOMES": "In B",
            "SHARE": column.ProgressColumn("People who stay", format="%.1f%%", max_value=100),
            "MOVE": column.NumberColumn("Who move", format="%,d"),
        },
    )

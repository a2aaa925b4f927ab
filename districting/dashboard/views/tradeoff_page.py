"""The Trade-off page: the plans of a grid of rules, drawn one after another, or options."""

from dataclasses import replace

import streamlit as st

from districting.dashboard import browser, charts, runs, session, tradeoff
from districting.dashboard.maps.drawing import keep_colours
from districting.dashboard.request import Request, rule_obstacles
from districting.dashboard.text import message, plain
from districting.dashboard.tradeoff import Option
from districting.dashboard.views import options, progress
from districting.dashboard.views.heading import show_heading
from districting.dashboard.views.widgets import view_buttons
from districting.model.units import Units

PURPOSE = "tradeoff"
CHART_HEIGHT, CHART_SHARE = 250, 0.38
VIEWS, USUAL_OPTIONS = {"rules": "Rules", "options": "Options to choose from"}, 5


def show() -> None:
    top, loading = st.container(), st.container()
    with loading:
        units = progress.current_units()
    with top:
        show_heading(units)
    if units is None:
        runs.plans.release(session.holder(PURPOSE))
        return
    view = "options" if session.request().parameters.options > 1 else "rules"
    view_buttons("What to set side by side", "tradeoff-view", VIEWS, view, _choose)
    if view == "options":
        options.show(units, PURPOSE)
    else:
        _show_rules(units)


def _choose(view: str) -> None:
    one = session.request().parameters.for_one_plan()
    session.ask(parameters=replace(one, options=USUAL_OPTIONS) if view == "options" else one)


def _show_rules(units: Units) -> None:
    rows = tradeoff.grid(session.request(), units)
    requests = [request for row in rows for request in row]
    obstacles = rule_obstacles(requests[0].parameters, units)
    if len(requests) == 1:
        st.info(f"{obstacles['smooth']} So there are no rules to trade.")
        return
    st.markdown(
        "What the rules cost: each plan's splits, roundness and mean distance from a person to "
        f"their centre. Click a plan or a point to open it. {' '.join(obstacles.values())}"
    )
    window = browser.window()
    with st.container(horizontal=not window.is_narrow):
        grid = st.container(width=window.share(1 - CHART_SHARE), gap="xsmall")
        beside = st.container(gap="xsmall")
    status = beside.container()
    with status:
        _draw_next(requests, units)
    with grid:
        for row in rows:
            with st.container(horizontal=True, wrap=False, gap="xsmall"):
                for request in row:
                    _cell(request, units)
    with beside:
        _charts([found for request in requests if isinstance(found := _known(request), Option)])


def _known(request: Request) -> Option | str | None:
    """The option, or why it has no plan, or None if it has not been drawn."""
    return session.tab().options.get(request)


def _draw_next(requests: list[Request], units: Units) -> None:
    """One at a time. The plain plan comes first, and the others reuse its stages."""
    for done, request in enumerate(requests):
        if _known(request) is None:
            job = runs.solve(request, units, PURPOSE)
            if job.done and job.error:
                session.tab().options.put(request, str(job.error))
                continue
            result = progress.follow(
                runs.plans, job, PURPOSE, f"Drawing plan {done + 1} of {len(requests)}", brief=True
            )
            if result is None:
                if job.error:
                    st.rerun()  # It failed just now, and the others are still to be drawn.
                return
            if (shown := session.tab().shown) and shown.units is units and shown is not result:
                keep_colours(result, shown)
            session.tab().options.put(request, tradeoff.option_of(request, result))


def _cell(request: Request, units: Units) -> None:
    found, title = _known(request), tradeoff.title_of(request)
    name = f"{request.parameters.splits}-{100 * request.parameters.smooth:.0f}"
    is_current = request == session.request().fitted(units)
    with st.container(border=True, gap=None, key=f"option-{'current-' * is_current}{name}"):
        if isinstance(found, Option):
            st.html(options.card(found))
        else:
            words = "Not drawn yet" if found is None else "No plan"
            st.html(f"<div class='option'><div>{words}</div>&nbsp;</div>")
        about = message(found) if isinstance(found, str) else None
        if st.button(
            plain(title), key=f"open-{name}", type="tertiary", help=about, width="stretch"
        ):
            session.open_on_map(request.parameters)


def _charts(plans: list[Option]) -> None:
    for measure in tradeoff.MEASURES if plans else ():
        picked = st.altair_chart(
            charts.tradeoff(plans, measure),
            key=f"tradeoff-{measure}",
            on_select="rerun",
            height=CHART_HEIGHT,
            alt=f"{tradeoff.MEASURES[measure]} for each plan",
        )
        titles = [point.get("Plan") for point in picked["selection"].get(charts.PICKED) or ()]
        for option in plans:
            if tradeoff.title_of(option.request) in titles:
                session.open_on_map(option.request.parameters)

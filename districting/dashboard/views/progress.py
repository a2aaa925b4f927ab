"""A background job on the page: its progress, its cancel button, and how it ended."""

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any, TypeVar

import streamlit as st

from districting.dashboard import presets, runs, session
from districting.dashboard.jobs import Job, JobPool
from districting.dashboard.request import Request
from districting.dashboard.text import CONTROLS, cure_in_words, message, plain, stopwatch
from districting.dashboard.views.widgets import controlled
from districting.data.errors import AmbiguousColumn, DownloadError
from districting.export.result import Result
from districting.model.errors import Cure, DistrictingError, NoPlanError
from districting.model.progress import Progress
from districting.model.units import Units
from districting.pipeline.failures import Impossible

T = TypeVar("T")

POLL_SECONDS = 0.25
# Each poll takes time from the job, so one that has run for a while is polled less often.
LONG_JOB_SECONDS, LONG_POLL_SECONDS = 8, 1.0
# A kept or tiny job is there within this, and then needs no progress bar.
INSTANT_SECONDS = 0.03
# The line of the checklist that each stage belongs to.
SOLVING_STAGES = {
    "prune": "Choosing candidates",
    "relax": "Placing fractions of centres",
    "select": "Choosing centres",
    "assign": "Balancing",
    "refine": "Refining",
    **dict.fromkeys(("repair", "rules", "blocks"), "Adjusting the borders"),
    **dict.fromkeys(("bound", "check"), "Checking"),
}


def watch(
    job: Job[Any],
    draw: Callable[[], object],
    state: Callable[[], Hashable] = tuple,
    every: float = POLL_SECONDS,
) -> None:
    """Keep drawing a running job's panel. Rerun the page when it ends, or `state` changes."""

    def interval() -> float:
        return every if job.seconds < LONG_JOB_SECONDS else max(every, LONG_POLL_SECONDS)

    seen = state(), interval()

    @st.fragment(run_every=seen[1])
    def poll() -> None:
        if job.done or (state(), interval()) != seen:
            st.rerun()
        draw()

    poll()


def follow(
    pool: JobPool[T],
    job: Job[T],
    purpose: str,
    title: str,
    state: Callable[[], Hashable] = tuple,
    *,
    brief: bool = False,
    asks: Callable[[DistrictingError], bool] | None = None,
) -> T | None:
    """The job's value once it has one. Until then, its progress or the reason why not.

    `asks` may show an error as a question instead, and returns whether it did.
    """
    holder = session.holder(purpose)

    def draw() -> None:
        with st.container(horizontal=brief, vertical_alignment="center" if brief else "top"):
            if brief:
                st.progress(_overall(job.progress), plain(title))
            else:
                # One stage can take minutes, and the clock then shows that the run is alive.
                clock = f"&ensp;:gray[{stopwatch(job.seconds)}]" * (job.seconds > LONG_JOB_SECONDS)
                st.markdown(f"**{plain(title)}**{clock}")
                _checklist(job.progress)
            if st.button("Cancel", icon=":material/close:", key=f"cancel-{purpose}"):
                pool.cancel(holder)
                st.rerun()

    if not job.finished.wait(INSTANT_SECONDS):
        with st.container(border=not brief, key=f"running-{purpose}"):
            watch(job, draw, state)
    elif job.value is not None:
        return job.value
    elif not (asks and job.error is not None and asks(job.error)):
        cures = []
        if job.error is None:
            st.info("Cancelled. Change a setting, or run it again.", icon=":material/stop_circle:")
        else:
            st.error(message(job.error))
            if purpose == "map":
                cures = presets.cures_for(job.error, session.request(), drawing=pool is runs.plans)
                offer_cures(cures, "cure")
        is_settled = bool(cures) and not isinstance(job.error, DownloadError)
        if is_settled or isinstance(job.error, NoPlanError | Impossible):
            return None  # The same request would end in the same way.
        st.button(
            "Run again" if job.error is None else "Try again",
            icon=":material/refresh:",
            key=f"again-{purpose}",
            on_click=pool.release,
            args=(holder,),
        )
    return None


def asks_for_column(error: DistrictingError, choose: Callable[[str, Any], object]) -> bool:
    """Where the error is a question, ask it. `choose` gets the option's name and the answer."""
    if not (isinstance(error, AmbiguousColumn) and error.candidates):
        return False
    st.warning(message(error))
    controlled(
        st.selectbox,
        CONTROLS.get(error.option, "Column"),
        "needed",
        None,
        partial(choose, error.option),
        options=list(error.candidates),
        format_func=lambda name: " · ".join(filter(None, (name, error.details.get(name)))),
        placeholder="Choose one to go on",
    )
    return True


def current_units() -> Units | None:
    """The units of the current place, once they are loaded."""
    source = session.request().source
    job = runs.load(source)
    units = follow(runs.loads, job, "map", f"Loading {source.title}")
    if units is None:
        runs.plans.release(session.holder("map"))
    if job.error is not None:
        if source.state:
            st.markdown("To use a local file, upload it on the Data page. Samples need no network.")
        st.page_link(
            session.page_path("data"), label="Use your own files", icon=":material/upload:"
        )
    return units


def current_result(units: Units, state: Callable[[], Hashable] = tuple) -> Result | None:
    """The plan for the current request, once it is drawn."""
    return solved(session.request().fitted(units), units, "map", state)


def solved(
    request: Request, units: Units, purpose: str, state: Callable[[], Hashable] = tuple
) -> Result | None:
    result = runs.proved(request)
    if result is None:
        job = runs.solve(request, units, purpose)
        result = follow(runs.plans, job, purpose, "Drawing districts", state)
    else:
        runs.plans.release(session.holder(purpose))
    if result is not None:
        session.visitor().runs.put(request, request)
    return result


def offer_cures(cures: Sequence[Cure], key: str, *, urgent: bool = True) -> None:
    request = session.request()
    for number, cure in enumerate(cures):
        st.button(
            cure_in_words(cure),
            type="primary" if urgent and not number else "secondary",
            key=f"{key}-{number}",
            width="stretch",
            on_click=session.ask_for,
            args=(presets.changed(request, cure.changes),),
        )


def _checklist(progress: Progress | None) -> None:
    if progress is None or progress.stage not in SOLVING_STAGES:
        st.progress(_fraction(progress), plain(progress.message if progress else "Starting"))
        return
    st.progress(_overall(progress))
    titles = list(dict.fromkeys(SOLVING_STAGES.values()))
    position = titles.index(SOLVING_STAGES[progress.stage])
    lines = [
        *(f":green[:material/check:] {title}" for title in titles[:position]),
        f":primary[:material/arrow_forward:] **{titles[position]}**",
        *(f":gray[:material/more_horiz: {title}]" for title in titles[position + 1 :]),
    ]
    st.markdown("  \n".join(lines))


def _overall(progress: Progress | None) -> float:
    if progress is None or progress.stage not in SOLVING_STAGES:
        return 0
    return (list(SOLVING_STAGES).index(progress.stage) + _fraction(progress)) / len(SOLVING_STAGES)


def _fraction(progress: Progress | None) -> float:
    return min(max(float(progress.fraction or 0), 0.0), 1.0) if progress else 0.0

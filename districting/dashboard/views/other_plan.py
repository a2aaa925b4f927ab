"""Choosing the plan that the current one is compared with."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import streamlit as st

from districting.dashboard import presets, runs, session
from districting.dashboard.text import plain, settings
from districting.dashboard.views import progress
from districting.dashboard.views.file_choices import plan_answers, show_plan_choices
from districting.dashboard.views.uploads import main_file, uploader
from districting.dashboard.views.widgets import chosen_view, view_buttons
from districting.export.result import Result
from districting.model.errors import InputError
from districting.model.units import Units

PURPOSE = "compare"
# The keys appear in links, so they must not change.
KINDS = {
    "enacted": "Enacted",
    "plain": "No rules",
    "spectral": "The paper's plan",
    "kmeans": "k-means",
    "run": "Earlier run",
    "upload": "Uploaded plan",
    "ensemble": "Random plans",
}
_UNREQUIRED = dict.fromkeys(("mean_deviation", "keep_apart", "within", "nest"))
_CHANGES: dict[str, dict[str, Any]] = {
    "plain": {"method": "refined", "splits": "any", "smooth": 0, **_UNREQUIRED},
    "spectral": {"method": "spectral"},
    "kmeans": {"method": "kmeans"},
}

# A plan's title as it reads in a sentence, and a call that gets it or shows why it cannot yet.
Choice = tuple[str, Callable[[], Result | None]]


def choose_kind() -> str:
    request = session.request()
    offered = {
        name: label for name, label in KINDS.items() if request.source.state or name != "enacted"
    }
    is_plain = not (request.parameters.has_rules or request.parameters.has_requirements)
    usual = "enacted" if presets.chamber_of(request) else "kmeans" if is_plain else "plain"
    kind = chosen_view("against", offered, usual)
    st.markdown(":gray[Compare with]")
    view_buttons("Compare with", "against", offered, kind, wrap=True)
    return kind


def choose(kind: str, units: Units) -> Choice:
    request = session.request().fitted(units)
    if kind == "enacted":
        chamber = presets.chamber_of(request) or "congress"
        title = "congressional districts" if chamber == "congress" else f"state {chamber}"
        return f"the enacted {title}", partial(_scored, units, chamber)
    if kind == "upload":
        return _uploaded(units)
    if kind == "run":
        earlier = [
            other.parameters
            for other in session.visitor().runs.held()
            if other.source == request.source and other != request
        ]
        if not earlier:
            reason = "Change a setting at the side. The plan that you have now then appears here."
            return "an earlier run", partial(_lacking, reason)
        listed = sorted(earlier, key=settings)
        parameters = st.selectbox("Earlier run", listed, listed.index(earlier[-1]), settings)
    else:
        parameters = replace(request.parameters.for_one_plan(), **_CHANGES[kind])
    other = replace(request, parameters=parameters).fitted(units)
    return settings(other.parameters), partial(progress.solved, other, units, PURPOSE)


def _uploaded(units: Units) -> Choice:
    hint = "A table of unit IDs and their districts, or the districts as polygons."
    paths = uploader(
        "plan", "A plan to compare with", hint, several=True, then=session.tab().answers.clear
    )
    if not paths:
        return "your plan", partial(_lacking, f"Upload a plan above. {hint}")
    try:
        path = main_file(paths)
    except InputError as error:
        return "your plan", partial(_lacking, plain(error))
    show_plan_choices(path, PURPOSE)
    return f"the plan in {path.name}", partial(_scored, units, path)


def _scored(units: Units, plan: Path | str) -> Result | None:
    answers = plan_answers(plan) if isinstance(plan, Path) else {}
    job = runs.score(session.request(), units, plan, PURPOSE, answers)
    asks = partial(progress.asks_for_column, choose=answers.__setitem__)
    return progress.follow(runs.plans, job, PURPOSE, "Scoring the plan", asks=asks)


def _lacking(reason: str) -> None:
    runs.plans.release(session.holder(PURPOSE))
    st.info(reason)

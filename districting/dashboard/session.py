"""One tab's state: whose it is, what it asks for, and the URL that says so."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from districting.dashboard import links, visitors
from districting.dashboard.jobs import Holder
from districting.dashboard.maps.picture import Panel
from districting.dashboard.maps.playing import Playing
from districting.dashboard.request import Request, Source
from districting.dashboard.tradeoff import Option
from districting.ensembles.sample import Ensemble
from districting.export.result import Result
from districting.model.bundled import bundled_path
from districting.model.parameters import Parameters
from districting.solver.runtime.lru import LruCache

_KEY = "tab"
KEPT_OPTIONS = 45


@dataclass
class Tab:
    """
    Attributes:
        view: The URL's choices of what to look at, which do not change the plan.
        link_problems: What was wrong with the link that opened the tab.
        shown, before: The last finished plan on the map, and that of the setting before it.
        options: The plans of the Trade-off page, or why a request has none.
        sampled: The last ensemble on the Compare page, and the request that it is for.
        block_lists: The places whose block equivalency file was asked for.
        uploads: By purpose, the IDs of the uploaded files that the visitor has been given.
        answers: For an uploaded plan, the columns that were chosen.
        details: The tab that is open below the map.
        clicked: The source and position of the unit that was last clicked.
        layers: The layers that were switched on or off, by layer and step.
        refits: How often the map was asked to fit itself again.
        picture: The maps that are on the screen.
        playing: The stages still to come, while they are being played.
        criteria_read: For each criterion that is a file, the files and the units last read for it.
        criteria_problems: Why a criterion that was given is not used.
        widgets: The edition and value of each controlled widget.
    """

    token: str
    request: Request
    view: dict[str, str]
    link_problems: list[str] = field(default_factory=list)
    shown: Result | None = None
    before: Result | None = None
    options: LruCache[Request, Option | str] = field(default_factory=lambda: LruCache(KEPT_OPTIONS))
    sampled: tuple[Request, Ensemble] | None = None
    block_lists: set[Source] = field(default_factory=set)
    uploads: dict[str, list[str]] = field(default_factory=dict)
    answers: dict[Path, dict[str, Any]] = field(default_factory=dict)
    details: str | None = None
    clicked: tuple[Source, int] | None = None
    layers: dict[tuple[str, str], bool] = field(default_factory=dict)
    refits: int = 0
    picture: list[Panel] = field(default_factory=list)
    playing: Playing | None = None
    criteria_read: dict[str, tuple[tuple[Path, ...], Source]] = field(default_factory=dict)
    criteria_problems: dict[str, str] = field(default_factory=dict)
    widgets: dict[str, tuple[int, Any]] = field(default_factory=dict)


def begin() -> None:
    """Read the link on a tab's first run and after Back or Forward. Else keep it up to date."""
    context = get_script_run_ctx()
    if _KEY not in st.session_state:
        token = st.context.cookies.get(visitors.COOKIE) or visitors.new_token()
        st.session_state[_KEY] = Tab(token, *_read_link(token))
    elif context and context.is_history_navigation and st.query_params:
        tab().request, tab().view, tab().link_problems = _read_link(tab().token)
    visitor().tabs = {*filter(is_open, visitor().tabs), holder("").session}
    visitors.forget_earliest(is_open)
    update_link()


def _read_link(token: str) -> tuple[Request, dict[str, str], list[str]]:
    query = st.query_params.to_dict()
    known = visitors.visitor_with(token)
    asked, problems = links.read(query, known.upload, known.files_by_name)
    return asked, {name: query[name] for name in links.VIEW_NAMES if name in query}, problems


def update_link() -> None:
    query = links.write(request()) | tab().view
    if query != st.query_params.to_dict():
        st.query_params.from_dict(query)


def tab() -> Tab:
    return st.session_state[_KEY]


def visitor() -> visitors.Visitor:
    return visitors.visitor_with(tab().token)


def request() -> Request:
    """The current place and parameters, which all pages share."""
    return tab().request


def ask(*, source: Source | None = None, parameters: Parameters | None = None) -> None:
    """Change the request. Call it from a widget's callback, or rerun afterwards."""
    asked = request()
    changed = Request(source or asked.source, parameters or asked.parameters)
    if changed != asked and changed.parameters.option == asked.parameters.option:
        # Other settings have other options, and perhaps fewer.
        changed = replace(changed, parameters=replace(changed.parameters, option=1))
    tab().request = changed
    tab().link_problems = []


def ask_for(changed: Request) -> None:
    ask(source=changed.source, parameters=changed.parameters)


def set_view(name: str, value: str | None) -> None:
    """None takes the choice out of the URL."""
    tab().view.pop(name, None)
    tab().view |= {} if value is None else {name: value}


def open_on_map(parameters: Parameters, source: Source | None = None) -> None:
    """Go to the finished districts for these parameters."""
    ask(source=source, parameters=parameters)
    set_view("stage", None)
    set_view("panels", None)
    st.switch_page(page_path("map"))


def page_path(name: str) -> str:
    return str(bundled_path("pages") / f"{name}.py")


def holder(purpose: str) -> Holder:
    context = get_script_run_ctx()
    return Holder(context.session_id if context else "", purpose)


def is_open(session: str) -> bool:
    return not runtime.exists() or runtime.get_instance().is_active_session(session)


def has_open_tab(token: str) -> bool:
    """Whether the visitor with this token is still there."""
    return any(map(is_open, visitors.visitor_with(token).tabs))

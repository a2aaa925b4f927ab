"""Choosing units, and giving them to a district or locking them."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from districting.dashboard.editing.editor import Editor, History, Step
from districting.dashboard.editing.scene import patches_of
from districting.dashboard.maps.deck import BACKDROP
from districting.dashboard.text import plain
from districting.dashboard.views.widgets import controlled
from districting.data.phrases import quote, some
from districting.export.maps.labels import short_name
from districting.geometry.user_links import with_link
from districting.model.arrays import Bools, Ints
from districting.model.phrases import counted, in_natural_order, people
from districting.model.work import Work

# Above this, drawing each block of a selection would slow every later click.
MOST_DIVIDED = 3000


def show_tools(editor: Editor, history: History) -> None:
    """What a click selects, and a search for those who know the name."""
    counties = history.canvas.counties
    names = sorted(set(counties.names)) if counties and len(counties.codes) > 1 else []
    extents = [history.source.unit_names[0].capitalize(), "County", "District"]
    extents = list(dict.fromkeys(e for e in extents if e != "County" or names))
    if editor.extent not in extents:
        editor.extent = extents[0]
    st.markdown(":gray[Select]")
    controlled(
        st.segmented_control,
        "A click selects",
        "extent",
        editor.extent,
        partial(setattr, editor, "extent"),
        options=extents,
        required=True,
        label_visibility="collapsed",
    )
    st.selectbox(
        "Find a county, a district or a unit",
        [*names, *map(_district_title, in_natural_order(history.work.names))],
        index=None,
        key="find",
        placeholder="Find by name or ID",
        accept_new_options=True,
        label_visibility="collapsed",
        width=180,
        on_change=partial(_find, editor, history),
    )


def clicked(editor: Editor, history: History, unit: int | None) -> None:
    # The map reports a second click on the same thing as a click on nothing.
    unit, history.last_clicked = (history.last_clicked if unit is None else unit), unit
    if unit is None or unit == BACKDROP:
        return
    groups, counties = patches_of(history).of_unit, history.canvas.counties
    if editor.extent == "District":
        groups = history.work.labels
    elif editor.extent == "County" and counties is not None:
        groups = counties.labels
    history.toggle(groups == groups[unit])
    editor.refusal = None


def _find(editor: Editor, history: History) -> None:
    text, st.session_state["find"] = st.session_state["find"], None
    if not text:
        return
    units, counties = history.work.units, history.canvas.counties
    found = np.isin(units.ids, [text.strip(), *text.replace(",", " ").split()])
    if len(patches_of(history)) < len(units):
        history.divided = history.divided | found
    for district, name in enumerate(history.work.names):
        if text.strip().casefold() == _district_title(name).casefold():
            found |= history.work.labels == district
    named = [] if counties is None or found.any() else counties_named(text, counties.names)
    if counties is not None and len(set(named)) == 1:
        found |= np.isin(counties.labels, np.flatnonzero(np.array(counties.names) == named[0]))
    history.selection = history.selection | found
    editor.refusal = None if found.any() else f"No county, district or unit is named {quote(text)}."
    if len(set(named)) > 1:
        editor.refusal = f"{quote(text)} may be {some(sorted(set(named)))}. Pick one from the list."


def _district_title(name: str) -> str:
    return f"District {name}"


def counties_named(text: str, names: Sequence[str]) -> list[str]:
    """Those of that name in full, or else without "County", or else that begin so. In any case."""

    def folded(name: str) -> str:
        return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", name)).casefold()

    typed = folded(text)
    return (
        [name for name in names if folded(name) == typed]
        or [name for name in names if folded(short_name(name)) == typed]
        or [name for name in names if typed and folded(name).startswith(typed)]
    )


def show_selection(editor: Editor, history: History) -> None:
    work, chosen = history.work, history.selection
    if not chosen.any():
        st.caption(
            "Click the map, or use Find, to select. Then give the selection to a district, or "
            "lock it. Two units can be linked or cut apart."
        )
        return
    what = counted(int(chosen.sum()), *history.source.unit_names)
    districts = np.unique(work.labels[chosen])
    where = some((work.names[d] if d >= 0 else "none" for d in districts), 4)
    with st.container(horizontal=True, vertical_alignment="center", gap="xxsmall"):
        st.markdown(
            f"**{what}** · {people(work.units.population[chosen].sum())}  \n"
            f":gray[In {'district' if len(districts) == 1 else 'districts'} {plain(where)}]",
            width="stretch",
        )
        st.button("Clear", type="tertiary", on_click=history.clear_selection)

    def act(label: str, title: str, change: Callable[[Work], Work], **style: Any) -> None:
        edit = partial(editor.edit, history.step, title, change)
        st.button(label, key=label.lower(), on_click=edit, **style)

    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        likeliest = _likeliest_district(history, chosen)
        key = f"target--{likeliest}-{hash(work.names)}"
        st.selectbox(
            "District to give them to",
            range(len(work.names)),
            likeliest,
            lambda district: _district_title(work.names[district]),
            key=key,
            label_visibility="collapsed",
        )
        shown = history.step
        st.button(
            "Give",
            key="give",
            type="primary",
            on_click=lambda: give(editor, history, shown, st.session_state[key]),
        )
    with st.container(horizontal=True, gap="small"):
        whole = districts[0] >= 0 and (np.isin(work.labels, districts) == chosen).all()
        if whole and not np.isin(districts, work.start.locked_districts).all():
            lock = partial(_lock_districts, districts)
            act("Lock district", "locking a district", lock, **_quiet("lock"))
        elif (chosen & ~work.start.locked & (work.labels >= 0)).any():
            act("Lock", f"locking {what}", lambda w: w.with_locks(chosen), **_quiet("lock"))
        if (chosen & (work.start.locked | work.edited)).any():
            act("Unlock", f"unlocking {what}", lambda w: w.unlocked(chosen), **_quiet("lock_open"))
        st.button("Grow", on_click=_grow, args=(history,), **_quiet("open_in_full"))
        patches = len(np.unique(patches_of(history).of_unit[chosen]))
        if patches < chosen.sum() <= MOST_DIVIDED:
            st.button("Divide", on_click=_divide, args=(history,), **_quiet("grid_on"))
        if chosen.sum() == 2 and (adjacency := work.units.adjacency) is not None:
            pair = np.flatnonzero(chosen)
            if chosen[adjacency.borders].all(axis=1).any():
                label = "Unlink" if chosen[adjacency.added].all(axis=1).any() else "Cut apart"
                act(label, "the cut", partial(_relinked, pair, False), **_quiet("link_off"))
            else:
                act("Link", "the link", partial(_relinked, pair, True), **_quiet("link"))


def give(editor: Editor, history: History, shown: Step, district: int) -> None:
    """The selection goes to the district, but for what is locked elsewhere."""
    work, chosen, names = history.work, history.selection, history.source.unit_names
    held = int((chosen & work.start.locked & (work.labels != district)).sum())
    title = f"giving {counted(int(chosen.sum()) - held, *names)} to a district"
    editor.edit(shown, title, lambda work: work.assigned(chosen, district))
    if held and editor.refusal is None:
        locked = counted(held, *(f"locked {name}" for name in names))
        editor.refusal = f"{locked} did not move, and the rest did. Unlock a unit to move it."


def _quiet(icon: str) -> dict[str, Any]:
    return {"type": "tertiary", "icon": f":material/{icon}:"}


def _relinked(pair: Ints, linked: bool, work: Work) -> Work:
    return replace(work, units=with_link(work.units, pair, linked))


def _lock_districts(districts: Ints, work: Work) -> Work:
    for district in districts.tolist():
        work = work.with_locked_district(district)
    return work


def _around(history: History, chosen: Bools) -> Ints:
    """The unit across each border of the selection."""
    adjacency = history.work.units.adjacency
    pairs = history.canvas.neighbours if adjacency is None else adjacency.edges
    pairs = pairs[chosen[pairs[:, 0]] != chosen[pairs[:, 1]]]
    return pairs[~chosen[pairs]]


def _likeliest_district(history: History, chosen: Bools) -> int:
    """The one with the most border on the selection, apart from the one that holds most of it."""
    work = history.work
    k = len(work.names)
    scores = np.bincount(work.labels[_around(history, chosen)] + 1, minlength=k + 1)[1:]
    if (own := np.bincount(work.labels[chosen] + 1).argmax() - 1) >= 0:
        scores[own] = -1
    scores[list(work.start.locked_districts)] = -2
    return int(scores.argmax())


def _grow(history: History) -> None:
    """Add the neighbours that are in the selection's own districts."""
    work, patches = history.work, patches_of(history).of_unit
    around = _around(history, history.selection)
    around = around[np.isin(work.labels[around], work.labels[history.selection])]
    history.selection = history.selection | np.isin(patches, patches[around])


def _divide(history: History) -> None:
    history.divided = history.selection
    history.clear_selection()

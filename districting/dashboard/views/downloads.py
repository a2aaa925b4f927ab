"""The export buttons. Each file is built only when its button is clicked."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import streamlit as st

from districting.dashboard import runs, session
from districting.dashboard.ensemble.sampling import last_sample
from districting.dashboard.maps.drawing import drawing_of
from districting.dashboard.maps.picture import picture_of
from districting.dashboard.text import message, plain
from districting.dashboard.views import progress
from districting.dashboard.views.totals import chosen_totals, chosen_votes
from districting.dashboard.views.uploads import uploader
from districting.dashboard.views.widgets import controlled
from districting.data.census.levels import level_of
from districting.ensembles.sample import Ensemble
from districting.export.account import Account
from districting.export.catalogue import EXPORTS
from districting.export.contents import export_bytes
from districting.export.contrast import Contrast
from districting.export.equivalency import has_census_ids, has_listed_blocks
from districting.export.report.sections import Section
from districting.export.result import Result
from districting.model.arrays import Ints
from districting.model.errors import InputError
from districting.model.file_names import LONGEST_TITLE
from districting.pipeline.saving import usual_contrast

SHAPEFILE, REPORT, BLOCKS = "districts.zip", "report.html", "blocks.csv"
MENU_ITEM: dict[str, Any] = {"type": "tertiary", "icon": ":material/download:"}
PICTURES = {"png": "image/png", "svg": "image/svg+xml"}


def show(result: Result | None) -> None:
    with st.popover("Export", key="export", icon=":material/download:", disabled=result is None):
        if result is not None:
            with st.container(width=580, gap="xsmall"):
                show_menu(result)
    if result is None:
        st.button("Report", icon=":material/description:", disabled=True)
        st.button("Shapefile", icon=":material/download:", type="primary", disabled=True)
        return
    show_report_button(result, None)
    name = "units.zip" if result.units.shapes is None else SHAPEFILE
    _button(result, name, "Shapefile", key="shapefile", type="primary", icon=":material/download:")


def show_report_button(
    result: Result, against: Contrast | None, colours: Ints | None = None
) -> None:
    """The districts have the `colours` that they have on the page, by default the map page's."""
    totals, votes = chosen_totals(result.units), chosen_votes(result.units)
    titled, sample = _titled(result), last_sample()

    def content() -> bytes:
        contrast = against or usual_contrast(result)
        shown = drawing_of(result).colouring.districts if colours is None else colours
        return export_bytes(
            titled,
            REPORT,
            totals=totals,
            against=contrast,
            votes=votes,
            colours=shown,
            sections=_among_random_plans(result, sample),
        )

    about = "The maps, verdict and scores, with a page for each district, to send or print."
    _button(
        result, REPORT, "Report", content, key="report", icon=":material/description:", help=about
    )


def _among_random_plans(result: Result, sample: Ensemble | None) -> list[Section]:
    from districting.ensembles.report import findings_section  # Imports Matplotlib.

    with suppress(InputError):  # Such as for a plan with another number of districts.
        if sample:
            return [findings_section(sample.place(result))]
    return []


def show_menu(result: Result, after_title: Callable[[], object] = tuple) -> None:
    if not result.valid:
        st.warning(plain(result.verdict))
    controlled(
        st.text_input,
        "Title",
        "plan-title",
        session.tab().view.get("title", ""),
        lambda title: session.set_view("title", title.strip() or None),
        max_chars=LONGEST_TITLE,
        placeholder="A title for the report, the pictures and the files' names",
        label_visibility="collapsed",
    )
    after_title()
    with st.grid(2, gap="xxsmall", min_column_width=200):
        for name, export in EXPORTS.items():
            possible = result.units.shapes is not None or not export.needs_polygons
            if possible and name not in (BLOCKS, REPORT):
                _button(result, name, export.label, key=f"export-{name}", **MENU_ITEM)
        for name in (SHAPEFILE, "assignment.csv") if result.parent else ():
            if result.parent and (result.units.shapes is not None or name != SHAPEFILE):
                label = f"Parents: {EXPORTS[name].label}"
                _button(result.parent, name, label, key=f"export-parent-{name}", **MENU_ITEM)
        for file_type, mime in PICTURES.items():
            st.download_button(
                f"This map, {file_type.upper()}",
                partial(_picture, session.tab(), _titled(result).account, file_type),
                _file_name(result, f"map.{file_type}"),
                mime,
                on_click="ignore",
                **MENU_ITEM,
            )
    if has_census_ids(result.units):
        _blocks(result)


def _button(
    result: Result, name: str, label: str, content: Callable[[], bytes] | None = None, **style: Any
) -> None:
    totals = chosen_totals(result.units)
    content = content or partial(export_bytes, _titled(result), name, totals=totals)
    file_name, mime = _file_name(result, name), EXPORTS[name].mime
    st.download_button(label, content, file_name, mime, on_click="ignore", **style)


def _blocks(result: Result) -> None:
    """The Census Bureau's list of blocks is a large download, so it waits for a click."""
    source, listed, label = session.request().source, None, EXPORTS[BLOCKS].label
    if not has_listed_blocks(result.units):
        about = "Any table with the 15-digit IDs of the Census blocks of the units' decade."
        paths = uploader("blocks", "For a block equivalency file, add a list of blocks", about)
        if not paths:
            return
        listed = paths[0]
    elif level_of(result.units) != "block" and source not in session.tab().block_lists:
        st.button(
            "Prepare the block equivalency file",
            icon=":material/grid_on:",
            help="For Dave's Redistricting and Districtr. It downloads the state's blocks once.",
            on_click=session.tab().block_lists.add,
            args=(source,),
        )
        return
    job = runs.match_blocks(result.units, listed, "blocks")
    match = progress.follow(runs.block_lists, job, "blocks", "Listing the blocks")
    if match is not None:
        for note in match.notes:
            st.caption(message(note))
        content = partial(export_bytes, result, BLOCKS, blocks=match)
        _button(result, BLOCKS, label, content, key="export-blocks", icon=":material/download:")


def _picture(tab: session.Tab, account: Account, file_type: str) -> bytes:
    assert tab.picture, "The map is drawn before its export button."
    panels = tab.picture
    if stage := panels[0].scene.stage:
        what = "The paper's stages" if len(panels) > 1 else f"The {stage} stage"
        title = f"{account.title}\n{what}, on the way to {account.origin.in_words}"
        return picture_of(panels, title, file_type)
    notes = [account.verdict, *account.caveats, *(f"Warning: {each}" for each in account.warnings)]
    return picture_of(panels, f"{account.title}\n{account.label}", file_type, notes)


def _titled(result: Result) -> Result:
    return result.titled(session.tab().view.get("title", "")[:LONGEST_TITLE] or None)


def _file_name(result: Result, name: str) -> str:
    return f"{_titled(result).account.file_stem}-{name}"

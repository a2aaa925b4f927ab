"""The export buttons. Each file is built only when its button is clicked."""

import re
from functools import partial
from pathlib import Path
from typing import Any

import streamlit as st

from districting.dashboard import session
from districting.dashboard.text import plain, settings
from districting.dashboard.views.uploads import uploader
from districting.data.plans.block_lists import read_block_ids
from districting.export.equivalency import has_census_ids, match_blocks
from districting.export.saving import EXPORTS, export_bytes
from districting.model.errors import InputError
from districting.model.result import Result
from districting.model.units import Units

SHAPEFILE = "districts.zip"
MENU_ITEM: dict[str, Any] = {"type": "tertiary", "icon": ":material/download:"}
PICTURES = {"png": "image/png", "svg": "image/svg+xml"}


def show(result: Result | None) -> None:
    with st.popover("Export", icon=":material/download:", disabled=result is None):
        if result is not None:
            with st.container(width=580, gap="xsmall"):
                _menu(result)
    if result is None:
        st.button("Shapefile", icon=":material/download:", type="primary", disabled=True)
    else:
        name = "units.zip" if result.units.shapes is None else SHAPEFILE
        _button(
            result, name, "Shapefile", key="shapefile", type="primary", icon=":material/download:"
        )


def _menu(result: Result) -> None:
    if not result.valid:
        st.warning(plain(result.verdict))
    with st.grid(2, gap="xxsmall", min_column_width=200):
        for name, export in EXPORTS.items():
            possible = result.units.shapes is not None or not export.needs_polygons
            if possible and not export.needs_blocks:
                _button(result, name, export.label, key=f"export-{name}", **MENU_ITEM)
        for file_type, mime in PICTURES.items():
            title = f"{session.request().source.title}\n{settings(result.parameters)}"
            st.download_button(
                f"This map, {file_type.upper()}",
                partial(_picture, session.tab(), title, file_type),
                _file_name(f"map.{file_type}"),
                mime,
                on_click="ignore",
                **MENU_ITEM,
            )
    if has_census_ids(result.units):
        _blocks(result)


def _button(
    result: Result, name: str, label: str, blocks: list[str] | None = None, **style: Any
) -> None:
    totals = [
        column for column in st.session_state.get("totals", ()) if column in result.units.extras
    ]
    content = partial(export_bytes, result, name, blocks=blocks, totals=totals)
    st.download_button(
        label, content, _file_name(name), EXPORTS[name].mime, on_click="ignore", **style
    )


def _blocks(result: Result) -> None:
    paths = uploader(
        "blocks",
        "For a block equivalency file, add a list of blocks",
        "Any table with the 15-digit IDs of the state's Census blocks. Dave's Redistricting and "
        "Districtr import the result.",
    )
    if not paths:
        return
    try:
        blocks, notes = _matched_blocks(paths[0], result.units.fingerprint, result.units)
    except InputError as error:
        st.error(plain(error))
        return
    for note in notes:
        st.caption(plain(note))
    _button(result, "blocks.csv", EXPORTS["blocks.csv"].label, blocks, key="export-blocks")


@st.cache_resource(max_entries=4, show_spinner="Reading the blocks")
def _matched_blocks(
    path: Path, fingerprint: str, _units: Units
) -> tuple[list[str], tuple[str, ...]]:
    match = match_blocks(_units, read_block_ids(path))
    return list(match.blocks), match.notes


def _picture(tab: session.Tab, title: str, file_type: str) -> bytes:
    # Matplotlib takes a second to import, and most visits never need it.
    from districting.dashboard.maps.picture import picture_of

    assert tab.picture is not None, "The map is drawn before its export button."
    return picture_of(tab.picture(), title, file_type)


def _file_name(name: str) -> str:
    place = re.sub(r"[\W_]+", "-", session.request().source.title.lower()).strip("-")
    return f"{place or 'plan'}-{name}"

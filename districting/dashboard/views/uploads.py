"""A file uploader whose files stay with the visitor through reloads and changes of page."""

from collections.abc import Callable
from pathlib import Path

import streamlit as st

from districting.dashboard import session
from districting.dashboard.text import plain
from districting.model.errors import InputError

SHAPEFILE_PARTS = {".shp", ".shx", ".dbf", ".prj", ".cpg", ".sbn", ".sbx", ".qix", ".qmd", ".xml"}


def uploader(
    purpose: str,
    label: str,
    help: str,
    *,
    several: bool = False,
    then: Callable[[], object] = tuple,
) -> tuple[Path, ...]:
    """The saved files. `then` is called whenever they change."""
    visitor, taken = session.visitor(), session.tab().uploads

    def remove() -> None:
        visitor.files.pop(purpose, None)
        taken.pop(purpose, None)
        then()

    value = st.file_uploader(
        label, accept_multiple_files=several, key=f"upload-{purpose}", help=help, on_change=remove
    )
    fresh = value if isinstance(value, list) else [value] if value else []
    # Not in the callback, which is lost if another upload interrupts its run.
    if fresh and taken.get(purpose) != (ids := [file.file_id for file in fresh]):
        remove()
        visitor.keep_files(purpose, {file.name: file.getvalue() for file in fresh})
        taken[purpose] = ids
    paths = visitor.files.get(purpose, ())
    if paths and not fresh:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(f"Using {plain(', '.join(path.name for path in paths))}", width="stretch")
            st.button("Remove", type="tertiary", key=f"remove-{purpose}", on_click=remove)
    return paths


def main_file(paths: tuple[Path, ...]) -> Path:
    """The file to open: the only one, or the .shp among a shapefile's parts."""
    endings = [path.suffix.lower() for path in paths]
    if set(endings) <= SHAPEFILE_PARTS and endings.count(".shp") == 1:
        return paths[endings.index(".shp")]
    if len(paths) > 1:
        raise InputError(
            "These are not the parts of one shapefile. Upload a single file, or a .shp together "
            "with its .shx, .dbf and .prj."
        )
    return paths[0]

"""A state's units, from the Census Bureau's files."""

import re
from dataclasses import replace
from pathlib import Path

from districting.data.census.cache import forget
from districting.data.census.datasets import Dataset
from districting.data.census.sources import FIRST_CARTOGRAPHIC_YEAR, fetch, fetch_boundaries
from districting.data.census.states import State, seats
from districting.data.errors import DownloadError, PartialCoverage
from districting.data.files.reading import read_table, read_text
from districting.data.files.table import Table
from districting.data.join.assembly import Choices, assemble
from districting.model.join_report import JoinReport, Note
from districting.model.progress import OnProgress, Progress
from districting.model.units import Units


def load_state(
    state: State,
    dataset: Dataset,
    level: str,
    boundaries: str,
    own_counts: Table | None,
    choices: Choices,
    progress: OnProgress | None,
) -> Units:
    """With `own_counts`, only the boundaries are the Census Bureau's."""
    if own_counts is None:
        paths = fetch(state, dataset.name, level=level, boundaries=boundaries, progress=progress)
    else:
        paths = (fetch_boundaries(state, dataset, level, boundaries, progress), Path())
    if progress:
        progress(Progress("load", f"Reading {state.name}"))
    shapes = read_table(paths[0])
    if own_counts is not None:
        units = assemble(state.name, shapes, own_counts, choices)
    else:
        try:
            units = assemble(state.name, shapes, _counts(paths[1], state, dataset), choices)
        except PartialCoverage:
            # A download that is cut off between two rows shows only now.
            forget(paths[1])
            raise DownloadError(
                f"The download of the {dataset.label} population lacks some or all of "
                f"{state.name}. Try again, or choose other data with --data."
            ) from None
    notes = units.report.notes
    if boundaries == "cartographic" and dataset.year < FIRST_CARTOGRAPHIC_YEAR:
        message = f"Boundaries before {FIRST_CARTOGRAPHIC_YEAR} are TIGER/Line, with water."
        notes += (Note("boundaries", message),)
    default_k = None if choices.county else seats(state, "congress", dataset.name)
    return replace(units, default_k=default_k, report=JoinReport(notes))


def _counts(path: Path, state: State, dataset: Dataset) -> Table:
    content = path.read_bytes()
    if path.suffix == ".dat":
        # The file is national, so only the state's counties, tracts and block groups are parsed.
        wanted = rb"\n(?:050|140|150)0000US" + state.fips.encode() + rb"[^\n]*"
        rows = re.findall(wanted, content)
        if not rows:
            raise PartialCoverage(state.name)
        content = content[: content.index(b"\n")] + b"".join(rows)
    return read_text(content, f"the {dataset.label} table")

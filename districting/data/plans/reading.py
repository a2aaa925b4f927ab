"""Reading someone else's plan: a table of units and districts, or the districts' polygons."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from districting.data.files.reading import Source, read_sole_table
from districting.data.files.table import Table
from districting.data.files.wkt import with_written_shapes
from districting.data.join.sheets import Reading, choose_sheet
from districting.data.phrases import quote, some
from districting.data.plans import districts
from districting.data.plans.assignments import assign_by_id
from districting.data.plans.overlay import assign_by_overlap
from districting.data.plans.unit_ids import find_unit_ids
from districting.model.arrays import Ints
from districting.model.errors import InputError
from districting.model.join_report import JoinReport, Note
from districting.model.phrases import counted, people
from districting.model.plan import UNASSIGNED
from districting.model.units import Units


def read_plan(
    source: Source | Mapping[Any, Any] | pd.Series,
    units: Units,
    *,
    id_column: str | None = None,
    district_column: str | None = None,
    sheet: str | None = None,
    k: int | None = None,
    partial: bool = False,
) -> tuple[Ints, tuple[str, ...], JoinReport]:
    """Each unit's district as a position in the names (or UNASSIGNED), the names, and a report.

    A table may list the units themselves, their blocks, or larger Census areas.

    Args:
        k: How many districts it should have, which settles whether 0 is one.
        partial: It is meant to list only some units, as a file of locks does.
    """
    if isinstance(source, Mapping | pd.Series):
        pairs = pd.DataFrame(list(source.items()), columns=["GEOID", "DISTRICT"])
        source, id_column, district_column = pairs, None, None

    def as_plan(table: Table) -> Reading:
        assigned = _assign(table, units, id_column, district_column, k)[0]
        placed = (assigned != "").mean()
        return int(placed > 0) + int(placed > 0.5), assigned, ""

    flag = "--plan-sheet" if units.report.preview and units.report.preview.sheet else "--sheet"
    table = choose_sheet(read_sole_table(source, sheet=sheet), as_plan, flag)
    assigned, origin, notes = _assign(table, units, id_column, district_column, k)
    if not partial:
        assigned, zero_notes = districts.without_zero(assigned, units.population, k)
        notes += zero_notes + districts.misspelling_notes(assigned, units.population)

    names = districts.in_natural_order(set(assigned.unique()) - {""})
    if not names:
        raise InputError(
            f"No unit of {quote(units.name)} gets a district from {table.name}. "
            "Check that the plan is of the same region, and of the same decade."
        )
    labels = pd.Index(names).get_indexer(assigned).astype(np.int64)
    placed = labels != UNASSIGNED
    message = (
        f"Placed {placed.sum():,} of {counted(len(units), 'unit')} in "
        f"{counted(len(names), 'district')}, from {origin}."
    )
    first = Note("matched", message, people=float(units.population[placed].sum()))
    if not placed.all() and not partial:
        ids, left = tuple(units.ids[~placed].tolist()), float(units.population[~placed].sum())
        message = f"No district for {counted(len(ids), 'unit')} with {people(left)}: {some(ids)}."
        notes.append(Note("unassigned", message, "warning", ids, left))
    return labels, names, JoinReport((first, *table.notes, *notes))


def _assign(
    table: Table, units: Units, id_column: str | None, district_column: str | None, k: int | None
) -> tuple[pd.Series, str, list[Note]]:
    """Each unit's district by name, or "", and the columns that it is from, in words."""
    table = with_written_shapes(table, points=False)
    key = find_unit_ids(table, units, id_column, district_column)
    column, column_notes = districts.find_districts(table, district_column, key)
    names, name_notes = districts.district_names(table, column, k)
    origin = table.name if column is None else f"column {quote(column)} of {table.name}"
    if key is None:
        assigned, notes = assign_by_overlap(table, names, units)
    else:
        assigned, notes = assign_by_id(table, key, names, units)
        origin += f", by its {quote(key.name)}"
    if unused := districts.in_natural_order({*names.unique()} - {"", *assigned.unique()}):
        message = f"None of these units is in {counted(len(unused), 'district')}: {some(unused)}."
        notes.append(Note("empty-districts", message, "warning"))
    return assigned, origin, [*column_notes, *name_notes, *notes]

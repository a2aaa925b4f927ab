"""Reading someone else's plan: a table of units and districts, or the districts' polygons."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from districting.data.census import geoids
from districting.data.files.reading import Source, read_sole_table
from districting.data.files.table import Table, as_text
from districting.data.join.id_columns import (
    CENSUS_ID,
    IdColumn,
    census_ids,
    has_geoids,
    named_ids,
    possible_ids,
)
from districting.data.join.keys import best_pairs
from districting.data.phrases import must_choose, quote, some
from districting.data.plans.assignments import assign_by_id
from districting.data.plans.overlay import assign_by_overlap
from districting.model.arrays import Ints
from districting.model.errors import InputError
from districting.model.join_report import JoinReport, Note
from districting.model.phrases import counted, people
from districting.model.plan import UNASSIGNED
from districting.model.units import Units

# From the surest sign of a column of districts to the weakest.
_DISTRICT_NAMES = (
    "district",
    r"(district|dist)(id|n|no|num|number)?|assignment|cd\d*(fp)?|sld[ul](st)?\d*",
    r".*district.*|plan|ward|zone|cluster|label",
)
ID_FLAG = "--plan-id-column"
# The Census Bureau puts open water in district ZZ.
_NO_DISTRICT = r"(?i)|zz+|-1|null|none|nan|#?n/?a|unassigned"
# A file of polygons is a list of our units when it has this share of their IDs.
LISTS_THE_UNITS = 0.5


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
    """
    if isinstance(source, Mapping | pd.Series):
        pairs = pd.DataFrame(list(source.items()), columns=["GEOID", "DISTRICT"])
        source, id_column, district_column = pairs, None, None
    table = read_sole_table(source, sheet=sheet)
    key = _find_unit_ids(table, units, id_column, district_column)
    column = _find_districts(table, district_column, key)
    districts = _district_names(table, column)
    if key is None:
        assigned, notes = assign_by_overlap(table, districts, units)
    else:
        assigned, notes = assign_by_id(table, key, districts, units)

    names = tuple(sorted(set(assigned) - {""}, key=_natural_order))
    if not names:
        raise InputError(
            f"No unit of {quote(units.name)} gets a district from {table.name}. "
            "Check that the plan is of the same region, and of the same decade."
        )
    labels = pd.Index(names).get_indexer(assigned).astype(np.int64)
    placed = labels != UNASSIGNED
    message = (
        f"Placed {placed.sum():,} of {counted(len(units), 'unit')} in "
        f"{counted(len(names), 'district')}, from {table.name}."
    )
    first = Note("matched", message, people=float(units.population[placed].sum()))
    if not placed.all():
        ids, left = tuple(units.ids[~placed].tolist()), float(units.population[~placed].sum())
        message = f"No district for {counted(len(ids), 'unit')} with {people(left)}: {some(ids)}."
        notes.append(Note("unassigned", message, "warning", ids, left))
    if unused := sorted(set(districts) - {"", *names}, key=_natural_order):
        message = f"None of these units is in {counted(len(unused), 'district')}: {some(unused)}."
        notes.append(Note("empty-districts", message, "warning"))
    return labels, names, JoinReport((first, *table.notes, *notes))


def _find_unit_ids(
    table: Table, units: Units, wanted: str | None, district_column: str | None
) -> IdColumn | None:
    """The column of units' IDs, or None for a file of district polygons."""
    if wanted is not None:
        return named_ids(table, table.require(wanted, "id_column", ID_FLAG))
    ours = IdColumn("GEOID", pd.Series(units.ids, dtype="string[pyarrow]"))
    districts = [table.find(district_column)] if district_column else table.matching("district")
    census = census_ids(table)
    others = [column for column in possible_ids(table) if column.name not in districts]
    if table.shapes is not None:
        # District polygons may be numbered like the units, but there are far fewer of them.
        pairs = best_pairs([ours], census) or best_pairs([ours], others)
        listed = ours.ids.isin(geoids.respell(pairs[0][1].ids, ours.ids)).mean() if pairs else 0
        is_list = listed > LISTS_THE_UNITS and (districts or pairs[0][1].is_census)
        return pairs[0][1] if is_list else None
    # Census IDs of another level match none of ours, but they nest.
    nesting = [column for column in others if has_geoids([column])]
    if pairs := best_pairs([ours], census):
        return pairs[0][1]
    if census or (nesting and not best_pairs([ours], nesting)):
        return (census or nesting)[0]
    found = [pair[1] for pair in best_pairs([ours], others)]
    if len(found) > 1:
        found = [column for column in found if column.name != table.own_index]
    if len(found) == 1:
        return found[0]
    for column in others:
        geoids.refuse_ruined(column.ids, column.name, table)
    cause = f"No single column of {table.name} has the units' IDs, such as {quote(units.ids[0])}."
    raise must_choose(
        cause, "id_column", [column.name for column in found] or table.columns, ID_FLAG
    )


def _find_districts(table: Table, wanted: str | None, key: IdColumn | None) -> str | None:
    """The column of districts, or None for polygons that have no names."""
    if wanted is not None:
        return table.require(wanted, "district_column")
    taken = [table.own_index, *(key.name.split(" + ") if key else ())]
    others = [name for name in table.columns if name not in taken]
    for pattern in _DISTRICT_NAMES:
        names = [name for name in table.matching(pattern) if name in others]
        groupings = {pd.factorize(as_text(table.rows[name]))[0].tobytes() for name in names}
        if len(groupings) == 1:
            return names[0]
        if names:
            cause = f"Several columns of {table.name} could be the districts."
            raise must_choose(cause, "district_column", names)
    if key is not None and len(others) == 1:
        return others[0]
    if key is None:
        names = [*table.matching(f"name\\d*|id|{CENSUS_ID}"), *others]
        if unique := [name for name in names if as_text(table.rows[name]).is_unique]:
            return unique[0]
        if not others:
            return None
    cause = f"{table.name} needs a column of districts, and has none named DISTRICT."
    raise must_choose(cause, "district_column", others)


def _district_names(table: Table, column: str | None) -> pd.Series:
    """Each row's district, or "". Numbers lose their leading zeros, so that 01 is 1."""
    values = table.rows.index.to_series() + 1 if column is None else table.rows[column]
    names = geoids.unwrap_text(values)
    names = names.map({name: _as_number(name) for name in names.unique()}).astype(names.dtype)
    return names.mask(names.str.fullmatch(_NO_DISTRICT), "")


def _as_number(name: str) -> str:
    return str(int(name)) if re.fullmatch(r"\d{1,18}", name) else name


def _natural_order(name: str) -> list[tuple[int, str]]:
    """District 2 before District 10."""
    parts = re.split(r"(\d+)", name)
    return [(len(part) if part.isdecimal() else 0, part) for part in parts]

"""Finding the column in which a plan lists the units, by their IDs or by their names."""

from dataclasses import replace

import pandas as pd

from districting.data.census import geoids
from districting.data.files.table import TEXT, Table, among, plain_name, tidy_frame
from districting.data.join.evidence import Pairing, best_pairings
from districting.data.join.id_columns import (
    IdColumn,
    census_ids,
    has_geoids,
    is_counter,
    possible_ids,
)
from districting.data.join.spelling import locate
from districting.data.join.split_ids import chosen_ids, combined_ids
from districting.data.phrases import must_choose, quote
from districting.data.plans.districts import DISTRICT_NAMES
from districting.model.units import Units

ID_FLAG = "--plan-id-column"
# A file of polygons is a list of our units when it has this share of their IDs.
LISTS_THE_UNITS = 0.5


def find_unit_ids(
    table: Table, units: Units, wanted: str | None, district_column: str | None
) -> IdColumn | None:
    """The column that lists the units, in their own IDs. None for a file of district polygons."""
    preview = units.report.preview
    ours = IdColumn(preview.id_column if preview else "GEOID", pd.Series(units.ids, dtype=TEXT))
    if wanted is not None:
        column = chosen_ids(table, wanted, "id_column", ID_FLAG)
        found = best_pairings([ours], [column]) or best_pairings(_names(units, ours), [column])
        return _in_our_ids(found[0], ours) if found else column
    census = census_ids(table)
    if table.shapes is None and has_geoids(census) and has_geoids([ours]) and len(census) == 1:
        return census[0]  # Census IDs of another level match none of ours, but they nest.
    districts = (
        [table.find(district_column) or ""] if district_column else table.matching("district")
    )
    others = _candidates(table, ours, districts)
    found = best_pairings([ours], census) or best_pairings([ours, *_names(units, ours)], others)
    if table.shapes is not None:
        # District polygons may be numbered like the units, but there are far fewer of them.
        is_list = found and found[0].matches > LISTS_THE_UNITS * len(units)
        is_named = districts or table.matching(DISTRICT_NAMES[1])
        is_sure = is_list and (is_named or found[0].right.is_census)
        return _in_our_ids(found[0], ours) if is_sure else None
    found = found or best_pairings([ours], [c for c in combined_ids(table, others) if c.is_unique])
    if len(found) == 1:
        return _in_our_ids(found[0], ours)
    if not found and (nesting := census or [c for c in others if has_geoids([c])]):
        return nesting[0]
    for column in others:
        geoids.refuse_ruined(column.ids, column.name, table)
    cause = f"No column of {table.name} has the units' IDs, such as {quote(units.ids[0])}."
    if found:
        cause = f"Several columns of {table.name} could be the units' IDs, and they disagree."
    names = dict.fromkeys(pairing.right.name for pairing in found) or table.columns
    raise must_choose(cause, "id_column", names, ID_FLAG)


def _candidates(table: Table, ours: IdColumn, districts: list[str]) -> list[IdColumn]:
    """A counter is the units' ID only if they are known by it, or the plan has nothing else."""
    columns = [column for column in possible_ids(table) if column.name not in districts]
    if not table.has_header and len(table.columns) == 2:
        # Districts' numbers may match the units', so the second column must have words to count.
        return columns[:1] + [c for c in columns[1:] if c.ids.str.contains(r"[^-\d.,]").all()]
    if [column.name for column in columns] == [table.own_index]:
        return columns
    return [
        column
        for column in columns
        if plain_name(column.name) == plain_name(ours.name) or not is_counter(column, table)
    ]


def _names(units: Units, ours: IdColumn) -> list[IdColumn]:
    """The units' other names and codes."""
    table = Table(units.name, tidy_frame(pd.concat([units.attributes, units.extras], axis=1)))
    columns = (
        IdColumn(name, geoids.clean_ids(values))
        for name, values in table.rows.items()
        if name != ours.name and values.nunique() > len(units) / 2
    )
    return [
        column
        for column in columns
        if (column.name in units.attributes or column.is_named_like_ids)
        and not is_counter(column, table)
    ]


def _in_our_ids(pairing: Pairing, ours: IdColumn) -> IdColumn:
    """A name that several units share, or that none has, stays as it is and matches no unit."""
    left, right = pairing.left, pairing.right
    if left is ours:
        return right
    unit = locate(right.spellings, left.spellings)
    is_ours = (unit >= 0) & ~left.ids.duplicated(keep=False).to_numpy()[unit]
    # A number that is no unit's code must not then pass for a unit's ID.
    strays = right.ids.mask(among(right.ids, ours.ids), f"{left.name} " + right.ids)
    return replace(right, ids=strays.mask(is_ours, ours.ids.iloc[unit].set_axis(strays.index)))

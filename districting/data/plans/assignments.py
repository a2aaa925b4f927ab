"""Giving units their districts from a table of IDs, of the same Census level or another."""

import numpy as np
import pandas as pd

from districting.data.census import geoids
from districting.data.census.levels import level_of
from districting.data.census.recoding import locate_blocks
from districting.data.files.numbers import try_numbers
from districting.data.files.table import TEXT, Table, among, positions
from districting.data.join.id_columns import IdColumn
from districting.data.join.population import TOTAL_POPULATION
from districting.data.join.spelling import near_misses, respell
from districting.data.phrases import some
from districting.model.arrays import Bools
from districting.model.errors import InputError
from districting.model.join_report import Note
from districting.model.phrases import counted, people
from districting.model.units import Units


def assign_by_id(
    table: Table, key: IdColumn, districts: pd.Series, units: Units
) -> tuple[pd.Series, list[Note]]:
    """Each unit's district by name, or "", in the order of the units."""
    geoids.refuse_ruined(key.ids, key.name, table)
    ours = pd.Series(units.ids, dtype=TEXT)
    ids, _ = respell(key.ids, ours)
    nests = bool(level_of(units) or geoids.geoid_length(ours)) and not among(ids, ours).any()
    if nests:
        ids = geoids.restore_zeros(ids)
    rows = pd.DataFrame({"id": ids, "district": districts})[(ids != "") & (districts != "")]
    rows = rows.drop_duplicates()
    if len(twice := rows.id[rows.id.duplicated()].unique()):
        raise InputError(
            f"{table.name} has conflicting rows, which put {counted(len(twice), 'ID')} in more "
            f"than one district: {some(twice)}. Keep one row for each."
        )

    notes: list[Note] = []
    length = int(rows.id.str.len().mode().iloc[0]) if len(rows) else 0
    if nests and length in geoids.LEVEL_BY_LENGTH:
        if length > len(units.ids[0]):
            rows, notes = _by_majority(table, rows, length, units)
        elif length == geoids.COUNTY_LENGTH or level_of(units) != "precinct":
            ours = ours.str[:length]
    assigned = pd.Series(rows.district.array.take(positions(ours, rows.id), allow_fill=True))
    if len(unknown := rows.id[~among(rows.id, ours)]):
        message = f"No unit has {counted(len(unknown), 'ID')} of the plan: {some(unknown)}."
        if not geoids.geoid_length(ours):
            message += near_misses(ours[assigned.isna()], unknown)
        notes.append(Note("unmatched", message, "warning", tuple(unknown)))
    return assigned.fillna(""), notes


def _by_majority(
    table: Table, rows: pd.DataFrame, length: int, units: Units
) -> tuple[pd.DataFrame, list[Note]]:
    """Each unit goes where most of its parts' people are, or without those, most of its parts."""
    names = table.matching(TOTAL_POPULATION)
    population = try_numbers(table, names[0]) if names else None
    rows = rows.assign(id=_holders(rows.id, units), people=0 if population is None else population)
    shares = rows.groupby(["id", "district"]).people.agg(["sum", "size"]).reset_index()
    shares = shares.sort_values(["sum", "size"], ascending=False, kind="stable")
    split = np.isin(units.ids, shares.id[shares.id.duplicated()].to_numpy(str))
    rule = f"most of its {geoids.LEVEL_BY_LENGTH[length] if population is None else 'people'}"
    return shares.drop_duplicates("id"), split_notes(units, split, rule)


def _holders(parts: pd.Series, units: Units) -> pd.Series:
    """The ID of the unit that each part is in. A precinct's ID does not begin its blocks'."""
    if level_of(units) == "precinct":
        from districting.data.census.blocks import units_of_blocks  # Only this needs `requests`.

        found, unknown = units_of_blocks(pd.Index(parts), units, None), parts
    else:
        found, unknown = locate_blocks(parts, units.ids), parts.str[: len(units.ids[0])]
    return unknown.mask(found >= 0, pd.Series(units.ids[found], parts.index, TEXT))


def split_notes(units: Units, split: Bools, rule: str) -> list[Note]:
    if not split.any():
        return []
    ids, inside = tuple(units.ids[split].tolist()), float(units.population[split].sum())
    message = (
        f"The plan splits {counted(len(ids), 'unit')} with {people(inside)}. Each went whole to "
        f"the district with {rule}, so populations and scores are approximate: {some(ids, 3)}."
    )
    return [Note("split", message, "warning", ids, inside)]

"""Giving units their districts from the districts' polygons."""

import numpy as np
import pandas as pd
import shapely

from districting.data.census.levels import shapes_to_overlay
from districting.data.files.table import Table
from districting.data.join.places import clean_shapes
from districting.data.phrases import some
from districting.data.plans.assignments import split_notes
from districting.geometry.overlap import REAL_SHARE, overlap_shares
from districting.model.errors import InputError
from districting.model.join_report import Note
from districting.model.units import Units


def assign_by_overlap(
    table: Table, districts: pd.Series, units: Units
) -> tuple[pd.Series, list[Note]]:
    """Each unit's district by name, or "": the one that covers most of it, or holds its point."""
    polygons, notes = clean_shapes(table, districts, None)
    if shapely.get_dimensions(polygons).max() < 2:
        raise InputError(
            f"{table.name} has neither polygons of districts nor the IDs of the units. "
            "Name its column of IDs with --plan-id-column."
        )
    polygons[(districts == "").to_numpy(bool)] = None
    parts = overlap_shares(polygons, shapes_to_overlay(units))
    parts["district"] = districts.to_numpy(str)[parts.polygon]
    parts = parts.groupby(["unit", "district"], as_index=False).share.sum()
    parts = parts[parts.share >= REAL_SHARE].sort_values("share", ascending=False, kind="stable")

    seconds = parts[parts.unit.duplicated()]
    if units.shapes is not None and len(twice := seconds.unit[seconds.share > 1 - REAL_SHARE]):
        raise InputError(
            f"The districts of {table.name} overlap: more than one covers "
            f"{some(units.ids[twice.unique()])}. Give a file of one plan."
        )
    split = np.isin(np.arange(len(units)), seconds.unit)
    notes += split_notes(units, split, "most of its area")
    assigned = parts.drop_duplicates("unit").set_index("unit").district
    return assigned.reindex(range(len(units)), fill_value=""), notes

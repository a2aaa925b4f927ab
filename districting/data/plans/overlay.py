"""Giving units their districts from the districts' polygons."""

import numpy as np
import pandas as pd
import shapely

from districting.data.files.table import Table
from districting.data.join.places import clean_shapes
from districting.data.phrases import some
from districting.data.plans.assignments import split_notes
from districting.geometry.shapes import Shapes
from districting.model.arrays import Floats
from districting.model.errors import InputError
from districting.model.join_report import Note
from districting.model.units import Units

# Boundaries from different sources overlap by slivers. This share of a unit is more than that.
REAL_SHARE = 0.05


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
    shapes = shapely.points(units.lonlat) if units.shapes is None else units.shapes
    row, unit = shapely.STRtree(shapes).query(polygons, "intersects")
    share = 1.0 if units.shapes is None else _shares(polygons[row], shapes[unit])
    parts = pd.DataFrame({"unit": unit, "district": districts.to_numpy(str)[row], "share": share})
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


def _shares(districts: Shapes, shapes: Shapes) -> Floats:
    """The share of each shape that is in the district beside it."""
    shapely.prepare(districts)
    shares = np.ones(len(shapes))
    edge = ~shapely.contains_properly(districts, shapes)
    inside = shapely.intersection(districts[edge], shapes[edge])
    shares[edge] = shapely.area(inside) / shapely.area(shapes[edge])
    return shares

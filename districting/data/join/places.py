"""Where the units are: a table's polygons or points, cleaned, one to an ID, in order of ID."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from districting.data.census import geoids
from districting.data.files.crs import to_degrees
from districting.data.files.numbers import try_numbers
from districting.data.files.table import Table, among
from districting.data.join import columns
from districting.data.join.counties import county_codes
from districting.data.join.id_columns import IdColumn
from districting.data.phrases import quote, some
from districting.geometry.segments import unique_pairs
from districting.geometry.shapes import Shapes, repair
from districting.model.arrays import Bools, Ints
from districting.model.errors import InputError
from districting.model.join_report import Note
from districting.model.phrases import counted

# Water off Staten Island. The Bureau dropped it from its tables after 2010, but maps kept it.
WITHDRAWN_TRACT = "36085008900"


@dataclass(frozen=True, eq=False)
class Places:
    """
    Attributes:
        ids: Indexed like the rows of `table` that they come from.
        shapes: Valid polygons, or points, in WGS 84 degrees.
    """

    table: Table
    ids: pd.Series
    shapes: Shapes
    notes: tuple[Note, ...] = ()
    has_census_ids: bool = False

    @property
    def are_polygons(self) -> bool:
        return bool(shapely.get_dimensions(self.shapes[0]) == 2)

    @cached_property
    def geoid_length(self) -> int | None:
        """Set for tracts, block groups and blocks."""
        return geoids.geoid_length(self.ids) if self._are_american else None

    @cached_property
    def counties(self) -> pd.Series | None:
        return county_codes(self.ids, self.has_census_ids) if self._are_american else None

    @cached_property
    def _are_american(self) -> bool:
        """Other countries' codes can look like the Census Bureau's."""
        west, south, _, _ = np.median(shapely.bounds(self.shapes), axis=0)
        return bool(west < -60 and south > 17)

    @property
    def are_water(self) -> Bools:
        """Census units with no land."""
        if self.counties is None:
            return np.zeros(len(self.ids), bool)
        names = self.table.matching(r"a(rea)?land\d*")
        land = try_numbers(self.table, names[0]) if names else None
        if land is None:
            water = (self.ids.str[5:7] == "99") & bool(self.geoid_length)
        else:
            water = land[self.ids.index] == 0
        return water.to_numpy(bool) | self.ids.str.startswith(WITHDRAWN_TRACT).to_numpy(bool)

    @property
    def given_borders(self) -> Ints | None:
        """A graph's edges between these units, by their positions."""
        if self.table.edges is None:
            return None
        pairs = self.ids.index.get_indexer(self.table.edges.ravel()).reshape(-1, 2)
        return unique_pairs(pairs[(pairs >= 0).all(axis=1)])

    def keep(self, wanted: Bools) -> "Places":
        return replace(self, ids=self.ids[wanted], shapes=self.shapes[wanted])


def read_places(table: Table, key: IdColumn, crs: CRS | None) -> Places:
    geoids.refuse_ruined(key.ids, key.name, table)
    shapes, notes = clean_shapes(table, key.ids, crs)
    located = ~shapely.is_missing(shapes)
    if (nameless := located & (key.ids == "").to_numpy(bool)).any():
        raise InputError(
            f"{table.name} has {counted(nameless.sum(), 'row')} with no ID in column "
            f"{quote(key.name)}. Fill in the IDs, or choose another column with --id-column."
        )
    strays = key.ids[~located]
    if nowhere := sorted(set(strays[~among(strays, key.ids[located])]) - {""}):
        message = f"Dropped {counted(len(nowhere), 'row')} with no shape or point: {some(nowhere)}."
        notes.append(Note("no-shape", message, "warning", tuple(nowhere)))
    ids, shapes = key.ids[located], shapes[located]
    # Shorter first, so that numbers are in their own order.
    order = np.lexsort((ids.rank(method="dense"), ids.str.len().to_numpy(int)))
    ids, shapes, merged = _merge_repeats(table, ids.iloc[order], shapes[order])
    return Places(table, ids, shapes, (*notes, *merged), key.is_census)


def clean_shapes(table: Table, ids: pd.Series, crs: CRS | None) -> tuple[Shapes, list[Note]]:
    """Each row's valid polygon, or each row's point, in degrees. None for a row that has none."""
    if table.shapes is None:
        shapes, notes = to_degrees(_points_from_columns(table, crs), crs or CRS(4326), table.name)
    else:
        shapes, notes = to_degrees(table.shapes, crs or table.crs, table.name)
    shapes[shapely.is_empty(shapes)] = None
    polygons = shapely.get_dimensions(shapes) == 2
    if polygons.any():
        shapes[~polygons] = None
        shapes[polygons], invalid = repair(shapes[polygons])
        shapes[shapely.is_empty(shapes)] = None
        if repaired := sorted(ids[polygons][invalid]):
            message = f"Repaired {counted(len(repaired), 'invalid polygon')}: {some(repaired)}."
            notes.append(Note("repaired", message, ids=tuple(repaired)))
    elif shapely.get_dimensions(shapes).max() == 0:
        shapes = shapely.centroid(shapes)
    else:
        shapes[:] = None
    if shapely.is_missing(shapes).all():
        raise InputError(f"{table.name} has no polygons or points. Give a file of areas.")
    return shapes, notes


def _points_from_columns(table: Table, crs: CRS | None) -> Shapes:
    names = columns.find_point_columns(table, stand_ins=True)
    if names is None and table.edges is not None:
        raise InputError(
            f"The nodes of the graph {table.name} have no coordinates, which compactness is "
            "measured by. Give each node a longitude and latitude, such as C_X and C_Y or INTPTLON "
            "and INTPTLAT, or give the boundaries that the graph was made from."
        )
    if names is None:
        raise InputError(
            f"{table.name} has no shapes, and no columns of longitude and latitude (or x and y) "
            f"among {some(table.columns, 8)}. If it is a table of population, give it with "
            "--population, and the boundaries with --units."
        )
    points = columns.read_points(table, names, degrees=crs is None or crs.is_geographic)
    shapes = shapely.points(points.to_numpy())
    shapes[points.isna().any(axis=1).to_numpy()] = None
    return shapes


def _merge_repeats(
    table: Table, ids: pd.Series, shapes: Shapes
) -> tuple[pd.Series, Shapes, list[Note]]:
    """Polygons that share an ID are parts of one unit. The rows come sorted by ID."""
    starts = np.flatnonzero(~ids.duplicated())
    if len(starts) == len(ids):
        return ids, shapes, []
    merged = []
    ends = np.append(starts[1:], len(ids))
    for start, end in np.column_stack([starts, ends])[ends - starts > 1]:
        parts = shapes[start:end]
        if not shapely.equals_exact(parts[0], parts).all():
            if shapely.get_dimensions(parts[0]) == 0 or table.edges is not None:
                raise InputError(
                    f"{table.name} has conflicting rows for the ID {quote(ids.iloc[start])}: they "
                    "are in different places. Keep one, or choose another --id-column."
                )
            shapes[start] = shapely.union_all(parts)
            merged.append(ids.iloc[start])
    message = (
        f"Merged the polygons of {counted(len(merged), 'ID')} on several rows, and counted the "
        f"people of each ID once: {some(merged)}. If they are separate units, set --id-column."
    )
    notes = [Note("merged", message, "warning", tuple(merged))] if merged else []
    return ids.iloc[starts], shapes[starts], notes

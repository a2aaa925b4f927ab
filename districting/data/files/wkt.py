"""Shapes that a table holds as text: WKT, WKB or GeoJSON."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from districting.data.files.crs import parse_crs
from districting.data.files.table import ROWS_TO_SAMPLE, Table, as_text, cell_text
from districting.geometry.shapes import Shapes

# The layer of a table with polygons and coordinates that is its coordinates alone.
POINTS_LAYER = "points"

_SRID = r"(?i)^SRID=(\d+);"
_WKT = r"(?i)(SRID=\d+;)?((MULTI)?(POLYGON|POINT)|GEOMETRYCOLLECTION)\s*[ZM]*\s*\("
_WKB = r"(?i)0[01][0-9a-f]{40,}$"
_GEOJSON = r'(?s)\{.*"coordinates"'


def with_written_shapes(table: Table, *, points: bool) -> Table:
    """The table with the polygons in one of its columns, or else the `points`, as its shapes."""
    if table.shapes is not None:
        return table
    found = {}
    for name, values in table.rows.head(ROWS_TO_SAMPLE).items():
        texts = (cell_text(cell).strip() for cell in values if isinstance(cell, str | bytes))
        if first := next(filter(_is_shape, texts), ""):
            found[name] = shapely.get_dimensions(_parse(as_text(values), first)).max(), first
    name = max(found, key=lambda name: found[name][0], default=None)
    if name is None or found[name][0] < (0 if points else 2):
        return table
    first = found[name][1]
    shapes = _parse(as_text(table.rows[name]), first)
    srid = re.match(_SRID, first)
    code = int(srid[1]) if srid else shapely.get_srid(shapes).max()
    crs = parse_crs(f"EPSG:{code}", table.name) if code > 0 else None
    return replace(table, rows=table.rows.drop(columns=list(found)), shapes=shapes, crs=crs)


def _is_shape(text: str) -> bool:
    return any(re.match(form, text) for form in (_WKT, _WKB, _GEOJSON))


def _parse(cells: pd.Series, first: str) -> Shapes:
    """None for a cell that is not of the same form as the `first`."""
    is_wkt, is_wkb = re.match(_WKT, first), re.match(_WKB, first)
    read = shapely.from_wkt if is_wkt else shapely.from_wkb if is_wkb else shapely.from_geojson
    texts = cells.str.replace(_SRID, "", regex=True).to_numpy(object)
    try:
        return read(texts, on_invalid="ignore")
    except NotImplementedError:  # Curves.
        return np.full(len(texts), None)

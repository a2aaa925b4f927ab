"""How units lie in other polygons, such as districts or towns."""

import numpy as np
import pandas as pd
import shapely

from districting.geometry.shapes import Shapes
from districting.model.arrays import Floats, Ints

# Boundaries from different sources overlap by slivers. This share of a unit is more than that.
REAL_SHARE = 0.05


def overlap_shares(polygons: Shapes, shapes: Shapes) -> pd.DataFrame:
    """A row for each `polygon` and `unit` that meet, with the `share` of the unit that is in it.

    The units' shapes may be points.
    """
    polygon, unit = shapely.STRtree(shapes).query(polygons, "intersects")
    outer, inner = polygons[polygon], shapes[unit]
    shapely.prepare(outer)
    edge = (shapely.get_dimensions(inner) == 2) & ~shapely.contains_properly(outer, inner)
    share = np.ones(len(unit))
    inside = shapely.intersection(outer[edge], inner[edge])
    share[edge] = shapely.area(inside) / shapely.area(inner[edge])
    return pd.DataFrame({"polygon": polygon, "unit": unit, "share": share})


def holding_polygon(polygons: Shapes, lonlat: Floats) -> Ints:
    """The position of the polygon that holds each point, or -1."""
    positions = np.full(len(lonlat), -1)
    polygon, point = shapely.STRtree(shapely.points(lonlat)).query(polygons, "intersects")
    positions[point] = polygon
    return positions


def nearest_polygon(polygons: Shapes, lonlat: Floats) -> Ints:
    """The position of the polygon that holds each point, or else of the nearest."""
    positions = holding_polygon(polygons, lonlat)
    outside = positions < 0
    positions[outside] = shapely.STRtree(polygons).nearest(shapely.points(lonlat[outside]))
    return positions

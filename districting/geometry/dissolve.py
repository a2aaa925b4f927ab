"""Districts' outlines from their units' polygons."""

from contextlib import suppress

import numpy as np
import shapely
from numpy.typing import NDArray

from districting.model.plan import Plan
from districting.model.units import Units


def dissolve(units: Units, plan: Plan) -> NDArray[np.object_]:
    """One geometry a district, at full detail: its polygons merged, or else its points."""
    shapes = np.empty(len(plan.names), object)
    for district in range(len(shapes)):
        members = plan.labels == district
        if units.shapes is None:
            shapes[district] = shapely.multipoints(units.lonlat[members])
        else:
            shapes[district] = _merged(units.shapes[members])
    return shapes


def _merged(polygons: NDArray[np.object_]) -> shapely.Geometry:
    if len(polygons) == 0:
        return shapely.MultiPolygon()
    # Much the quicker, but right only where neighbours share their corners and do not overlap.
    with suppress(shapely.errors.GEOSException):
        merged = shapely.coverage_union_all(polygons)
        if merged.is_valid and np.isclose(merged.area, shapely.area(polygons).sum(), 1e-9, 0):
            return merged
    return shapely.union_all(polygons)

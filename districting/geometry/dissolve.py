"""Groups of polygons merged into one shape each."""

from contextlib import suppress

import numpy as np
import shapely

from districting.geometry.shapes import Shapes, make_valid
from districting.model.arrays import Ints
from districting.model.plan import UNASSIGNED, Plan
from districting.model.units import Units


def dissolve(units: Units, plan: Plan) -> Shapes:
    """One geometry a district, at full detail: its polygons merged, or else its points."""
    count = len(plan.names)
    if units.shapes is not None:
        return merge_groups(units.shapes, plan.labels, count)
    points = (units.lonlat[plan.labels == district] for district in range(count))
    return np.array([shapely.multipoints(members) for members in points], object)


def land_labels(units: Units, labels: Ints) -> Ints:
    """The labels for a picture: water is in no group, unless its group has nothing else."""
    if units.water is None:
        return labels
    return np.where(units.water & np.isin(labels, labels[~units.water]), UNASSIGNED, labels)


def merge_groups(polygons: Shapes, labels: Ints, count: int) -> Shapes:
    """(count,) the polygons of each label, merged. Negative labels are left out."""
    order = np.argsort(labels, kind="stable")
    groups = np.split(order, np.searchsorted(labels[order], np.arange(count + 1)))[1:-1]
    return np.array([merge(polygons[members]) for members in groups], object)


def merge(polygons: Shapes) -> shapely.Geometry:
    if len(polygons) == 0:
        return shapely.MultiPolygon()
    # Much the quicker, but right only where neighbours share their corners and do not overlap.
    with suppress(shapely.errors.GEOSException):
        merged = shapely.coverage_union_all(polygons)
        if merged.is_valid and np.isclose(merged.area, shapely.area(polygons).sum(), 1e-9, 0):
            return merged
    invalid = ~shapely.is_valid(polygons)
    return shapely.union_all([*polygons[~invalid], *make_valid(polygons[invalid])])

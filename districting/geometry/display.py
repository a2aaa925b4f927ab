"""Shapes made ready for a picture: fewer corners, no slivers, and a place for a label."""

import numpy as np
import shapely

from districting.geometry.segments import segment_keys
from districting.geometry.shapes import METRES_PER_DEGREE, Shapes
from districting.model.arrays import Floats

KM_PER_DEGREE = METRES_PER_DEGREE / 1000
MAX_DOUBLINGS = 8


def simplified(shapes: Shapes, tolerance: float, corners: int) -> Shapes:
    """Both sides of a border keep the same corners. The tolerance doubles until they are so few."""
    for doubling in range(MAX_DOUBLINGS):
        if shapely.get_num_coordinates(shapes).sum() <= corners:
            break
        shapes = shapely.coverage_simplify(shapes, tolerance * 2**doubling)
    return shapes


def without_slivers(regions: Shapes, width: float) -> Shapes:
    """The regions, with the holes and cracks filled that are narrower than `width`."""
    grown = shapely.buffer(regions, width / 2, join_style="mitre")
    closed = shapely.buffer(grown, -width / 2, join_style="mitre")
    return np.where(shapely.is_empty(closed), regions, closed)


def outline(region: shapely.Geometry, sliver_area: float) -> shapely.MultiLineString:
    """Its rings, without those around slivers."""
    rings = shapely.get_rings(shapely.get_parts(region))
    sizes = shapely.area(shapely.polygons(rings))
    return shapely.MultiLineString(list(rings[sizes >= min(sliver_area, sizes.max(initial=0))]))


def inner_lines(outlines: Shapes, coast: shapely.Geometry | None) -> shapely.Geometry:
    """The outlines off the coast, with each segment once."""
    ends, shore = _segment_ends(outlines), _segment_ends(coast)
    keys, once = np.unique(segment_keys(ends[:, 0], ends[:, 1]), return_index=True)
    inland = once[~np.isin(keys, segment_keys(shore[:, 0], shore[:, 1]))]
    return shapely.line_merge(shapely.MultiLineString(list(shapely.linestrings(ends[inland]))))


def roomiest_point(region: shapely.Geometry) -> tuple[Floats, float]:
    """The middle of the widest circle in its largest part, and that circle's radius in km."""
    parts = shapely.get_parts(region)
    largest = parts[shapely.area(parts).argmax()]
    # Degrees of longitude are shorter than those of latitude.
    scale = np.array([np.cos(np.radians(largest.centroid.y)), 1.0])
    radius = shapely.maximum_inscribed_circle(shapely.transform(largest, lambda xy: xy * scale))
    return shapely.get_coordinates(radius)[0] / scale, radius.length * KM_PER_DEGREE


def _segment_ends(lines: Shapes | shapely.Geometry | None) -> Floats:
    corners, line = shapely.get_coordinates(shapely.get_parts(lines), return_index=True)
    return np.stack([corners[:-1], corners[1:]], axis=1)[line[:-1] == line[1:]]
